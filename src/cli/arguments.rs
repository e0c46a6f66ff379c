//! The command line.

use clap::{Args, Parser, Subcommand, ValueEnum};
use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  tbverify check paper.pdf               check a paper: PDF, Word, LaTeX, Markdown, JATS or a notebook
  tbverify check submissions/            check a folder of them, and end with a table
  tbverify check --all                   check the bundled papers
  tbverify import paper.tex > my.toml    draft a paper file to review and extend
  tbverify report paper.tex --format html    write reports/paper.html for an editor
  tbverify derive model.xml              equilibria, R0 and stability of an SBML model
  tbverify simulate my.toml --until 100 --set beta=0.4

Exit status: 0 checked, whatever was found; 1 --deny was met or a report is stale; 2 bad input.";

/// Checks the mathematics printed in epidemic-model papers.
#[derive(Parser)]
#[command(name = "tbverify", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Prove or refute each claim of a paper
    #[command(after_help = "Example:\n  tbverify check my.toml papers/ --format json --deny errata")]
    Check(Check),
    /// Write a report, with figures, for each paper
    #[command(after_help = "Example:\n  tbverify report paper.pdf --format html --out review")]
    Report(Report),
    /// List the bundled papers
    List,
    /// Draft a paper file from a document or from SBML
    #[command(after_help = "Example:\n  tbverify import paper.tex --lines 120-160 > my.toml")]
    Import(Import),
    /// Write a commented starter file, ID.toml
    New(New),
    /// Derive equilibria, R0, stability conditions and more from a model
    #[command(after_help = "Example:\n  tbverify derive my.toml --format latex")]
    Derive(Derive),
    /// Integrate a model in time
    #[command(
        after_help = "Example:\n  tbverify simulate my.toml --until 100 --set beta=0.4 --set I=10 --format svg --out run.svg"
    )]
    Simulate(Simulate),
    /// Write a model as SBML, or a paper's errata as a SymPy script that re-checks them
    #[command(after_help = "Example:\n  tbverify export my.toml --to sympy > recheck.py")]
    Export(Export),
    /// Print the JSON Schema of paper files
    Schema,
    /// Print a shell completion script
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Papers {
    /// A document, a paper file, an SBML file, a folder of them, or a bundled id
    #[arg(value_name = "PAPER", required_unless_present = "all")]
    pub papers: Vec<PathBuf>,
    /// Take the bundled papers too
    #[arg(long)]
    pub all: bool,
    /// In a folder that holds paper files, take its documents too
    #[arg(long)]
    pub documents: bool,
    /// In a document, look for the system only in these lines
    #[arg(long, value_name = "A-B", value_parser = line_range)]
    pub lines: Option<RangeInclusive<usize>>,
}

#[derive(Args)]
pub struct SystemChoice {
    /// In a document with several systems, take this one; 1 is the main one
    #[arg(long, value_name = "N")]
    pub system: Option<NonZeroUsize>,
}

#[derive(Args)]
pub struct Output {
    /// Write to this file, and not to standard output
    #[arg(long, short, value_name = "FILE")]
    pub out: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    pub force: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum CheckFormat {
    Text,
    Json,
    Markdown,
    /// One page with its figures, which needs no network or script
    Html,
    /// Annotations for GitHub Actions
    Github,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum ReportFormat {
    /// ID.md, with its figures beside it
    Markdown,
    /// ID.html, with its figures inside it
    Html,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Deny {
    /// Any erratum
    Errata,
    /// A paper in which nothing of substance was checked
    Unchecked,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub papers: Papers,
    #[arg(long, value_enum, default_value = "text")]
    pub format: CheckFormat,
    /// Exit with status 1 if this is found; repeat it, or separate with commas
    #[arg(long, value_enum, value_delimiter = ',')]
    pub deny: Vec<Deny>,
    /// Also list what was verified and how, and each formula that was left unchecked
    #[arg(long, short)]
    pub verbose: bool,
}

#[derive(Args)]
pub struct Report {
    #[command(flatten)]
    pub papers: Papers,
    #[arg(long, value_enum, default_value = "markdown")]
    pub format: ReportFormat,
    /// The folder to write to
    #[arg(long, short, value_name = "DIR", default_value = "reports")]
    pub out: PathBuf,
    /// Write nothing; exit with status 1 if a report is missing or stale
    #[arg(long)]
    pub check: bool,
    /// Replace files that tbverify did not write
    #[arg(long)]
    pub force: bool,
}

#[derive(Args)]
pub struct Import {
    /// PDF, Word, LaTeX, Markdown, a notebook, JATS, HTML, plain text or SBML
    pub file: PathBuf,
    /// Look for the system only in these lines; macros are still read from the whole file
    #[arg(long, value_name = "A-B", value_parser = line_range)]
    pub lines: Option<RangeInclusive<usize>>,
    #[command(flatten)]
    pub system: SystemChoice,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub struct New {
    pub id: String,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum DeriveFormat {
    Text,
    Latex,
    Json,
}

#[derive(Args)]
pub struct Derive {
    #[command(flatten)]
    pub papers: Papers,
    #[arg(long, value_enum, default_value = "text")]
    pub format: DeriveFormat,
    #[command(flatten)]
    pub system: SystemChoice,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum SimulateFormat {
    Csv,
    Svg,
}

#[derive(Args)]
pub struct Simulate {
    /// A bundled id, a paper file, a document or an SBML file
    pub file: PathBuf,
    /// The time to stop at
    #[arg(long, value_name = "T", value_parser = end_time)]
    pub until: f64,
    /// Give a parameter, or a state at t = 0, this value
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,
    /// The number of equal steps between rows
    #[arg(long, default_value_t = 200, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    pub steps: u32,
    /// [default: svg if --out ends in .svg, and otherwise csv]
    #[arg(long, value_enum)]
    pub format: Option<SimulateFormat>,
    #[command(flatten)]
    pub system: SystemChoice,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Target {
    Sbml,
    Sympy,
}

#[derive(Args)]
pub struct Export {
    /// A bundled id, a paper file, a document or an SBML file
    pub paper: PathBuf,
    #[arg(long, value_enum)]
    pub to: Target,
    #[command(flatten)]
    pub system: SystemChoice,
    #[command(flatten)]
    pub output: Output,
}

fn line_range(text: &str) -> Result<RangeInclusive<usize>, &'static str> {
    let (first, last) = text.split_once(['-', '–']).unwrap_or((text, text));
    let range = first.trim().parse().ok().zip(last.trim().parse().ok()).map(|(first, last)| first..=last);
    range.filter(|range| !range.is_empty()).ok_or("expected two line numbers, the lower first, as in 120-160")
}

fn end_time(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|time| (0.0..1e100).contains(time))
        .ok_or("expected a number that is not negative, with a point for decimals")
}
