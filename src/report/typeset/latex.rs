//! Atoms as LaTeX, within the subset that GitHub renders. No character of a document can become a command, or end
//! the Markdown block or table cell that holds the formula.

use super::{Atom, is_tall};
use crate::formats::layout::{Accent, Style};
use crate::report::text::plain;
use crate::syntax::names;

/// On the line. In a script it is raised already.
const PRIME: &str = r"{}^{\prime}";

pub fn latex(atoms: &[Atom]) -> String {
    atoms.iter().map(element).collect::<Vec<_>>().join(" ")
}

/// Text mode has no escapes that every renderer knows, so special characters give way to look-alikes.
fn inert(text: &str) -> String {
    let safe =
        |c: char| "{}\\<>`$%&#_^~|".find(c).and_then(|index| "()∖‹›'＄％＆＃‗ˆ∼∣".chars().nth(index)).unwrap_or(c);
    let [before, after] = [text.starts_with(' '), text.ends_with(' ')].map(|spaced| if spaced { " " } else { "" });
    format!("{before}{}{after}", plain(text).chars().map(safe).collect::<String>())
}

fn letter(letter: char, style: Style) -> String {
    let bare = match letter {
        'ε' => r"\varepsilon".into(),
        'φ' => r"\varphi".into(),
        'ϵ' => r"\epsilon".into(),
        'ϕ' => r"\phi".into(),
        _ => names::greek_name(letter).map_or_else(|| letter.to_string(), |name| format!("\\{name}")),
    };
    match style {
        Style::Usual => bare,
        Style::Upright => format!("\\mathrm{{{bare}}}"),
        Style::Bold => format!("\\mathbf{{{bare}}}"),
        Style::Script => format!("\\mathcal{{{bare}}}"),
        Style::Blackboard => format!("\\mathbb{{{bare}}}"),
    }
}

fn operator(sign: char) -> String {
    match sign {
        '−' => "-",
        '·' => r"\cdot",
        '×' => r"\times",
        '∗' => r"\ast",
        '∘' => r"\circ",
        '′' => PRIME,
        '<' => r"\lt",
        '>' => r"\gt",
        '≤' => r"\le",
        '≥' => r"\ge",
        '≠' => r"\ne",
        '{' => r"\lbrace",
        '}' => r"\rbrace",
        '|' => r"\vert",
        '\\' | '`' | '$' | '%' | '&' | '#' | '_' | '^' | '~' => {
            return format!("\\text{{{}}}", inert(&sign.to_string()));
        }
        _ => return plain(&sign.to_string()),
    }
    .into()
}

fn accent_command(accent: Accent) -> &'static str {
    match accent {
        Accent::Dot => "dot",
        Accent::DoubleDot => "ddot",
        Accent::Bar => "bar",
        Accent::Hat => "hat",
        Accent::Tilde => "tilde",
        Accent::Arrow => "vec",
        Accent::Check => "check",
        Accent::Underline => "underline",
    }
}

fn element(atom: &Atom) -> String {
    match atom {
        Atom::Letter(own, style) => letter(*own, *style),
        Atom::Word(word) if ["exp", "log", "ln", "min", "max", "sin", "cos", "det", "lim"].contains(&word.as_str()) => {
            format!("\\{word}")
        }
        Atom::Word(word) => format!("\\mathop{{\\text{{{}}}}}", inert(word)),
        Atom::Number(digits) => digits.replace('−', "-"),
        Atom::Operator(sign) => operator(*sign),
        Atom::Text(text) => format!("\\text{{{}}}", inert(text)),
        Atom::Space => r"\quad".into(),
        Atom::Fenced { open, body, close } if is_tall(body) => {
            format!("\\left{} {} \\right{}", operator(*open), latex(body), close.map_or(".".into(), operator))
        }
        Atom::Fenced { open, body, close } => {
            let gap = if *open == '(' { "" } else { " " };
            format!("{}{gap}{}{}", operator(*open), latex(body), close.map(operator).unwrap_or_default())
        }
        Atom::Fraction { over, under } => format!("\\frac{{{}}}{{{}}}", latex(over), latex(under)),
        Atom::Root { index, radicand } if index.is_empty() => format!("\\sqrt{{{}}}", latex(radicand)),
        Atom::Root { index, radicand } => format!("\\sqrt[{{{}}}]{{{}}}", latex(index), latex(radicand)),
        Atom::Scripts { base, below, above } => {
            let script = |(sign, script): (char, &Vec<Atom>)| {
                (!script.is_empty()).then(|| format!("{sign}{{{}}}", latex(script).replace(PRIME, r"\prime")))
            };
            let is_bare = !matches!(**base, Atom::Word(_) | Atom::Operator('′'));
            let base = if is_bare { element(base) } else { format!("{{{}}}", element(base)) };
            base + &[('_', below), ('^', above)].into_iter().filter_map(script).collect::<String>()
        }
        Atom::Accent { accent, base } => format!("\\{}{{{}}}", accent_command(*accent), latex(base)),
        Atom::Table { rows, is_matrix } => {
            let cells = |cells: &Vec<Vec<Atom>>| cells.iter().map(|cell| latex(cell)).collect::<Vec<_>>().join(" & ");
            let (name, start) = if *is_matrix { ("matrix", "{}") } else { ("aligned", "&") };
            let rows: Vec<String> = rows
                .iter()
                .map(cells)
                .map(|row| if *is_matrix && !row.starts_with('[') { row } else { format!("{start} {row}") })
                .collect();
            format!("\\begin{{{name}}} {} \\end{{{name}}}", rows.join(" \\\\ "))
        }
        Atom::Marked(inner) => format!("\\boxed{{{}}}", latex(inner)),
    }
}
