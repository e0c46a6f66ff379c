//! A formula as it looks on the page. It holds no meaning: `SI` is two letters, and `^2` is a raised digit.

use super::Place;
use std::fmt::{self, Write};

/// Things set side by side. Groups that cannot be seen, such as TeX's braces and MathML's `mrow`, are dissolved.
pub type Row = Vec<Node>;

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    /// A letter, digit, operator or bracket. Brackets of any height are glyphs, since people leave them unpaired: a
    /// matrix is `(`, a grid and `)`, and a braced system is `{` and a grid.
    Glyph(Glyph),
    /// Letters set as a unit, spaces included: `\text{ for all }`, `\exp`, `<mi>max</mi>`.
    Text(String),
    /// A space of about a quad or more. Smaller ones are dropped.
    Gap,
    /// What is lowered and raised after the node before it, or set below and above it as on `lim`. One may be empty.
    Scripts {
        below: Row,
        above: Row,
    },
    Accent {
        accent: Accent,
        base: Row,
    },
    Fraction {
        over: Row,
        under: Row,
    },
    /// `index` is empty for a square root.
    Root {
        index: Row,
        radicand: Row,
    },
    /// A matrix, cases, or aligned lines within a formula.
    Grid(Vec<Line>),
    /// Something is printed here that could not be read, for this reason.
    Unread(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Glyph {
    /// Letters are plain, with their font in `style`: `β`, never `𝛽`. Variant shapes stay apart, as `\epsilon` (ϵ)
    /// and `\varepsilon` (ε) do. A prime is `′`, in the row. A letter that has no name is one of [`Glyph::UNNAMED`].
    pub character: char,
    pub style: Style,
    /// The character is only the likeliest one, so nothing may be accused on it.
    pub guessed: bool,
}

impl Glyph {
    /// Stand-ins for letters that could not be named. The same shape has the same one throughout a document.
    pub const UNNAMED: std::ops::RangeInclusive<char> = '\u{f0000}'..='\u{f0fff}';
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Style {
    /// Italic for letters, and upright for all else.
    #[default]
    Usual,
    Upright,
    Bold,
    /// Calligraphic, script or Fraktur.
    Script,
    Blackboard,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Accent {
    Dot,
    DoubleDot,
    Bar,
    Hat,
    Tilde,
    Arrow,
    Check,
    Underline,
}

/// One line of a display, or one row of a grid.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Line {
    pub cells: Vec<Row>,
    /// The equation's number as printed, without its brackets: `2.1`, `1b`.
    pub number: Option<String>,
    /// Where the line starts, if the format knows that more closely than it knows the display's place.
    pub place: Option<Place>,
}

impl Node {
    pub fn glyph(character: char) -> Self {
        Self::styled(character, Style::Usual)
    }

    pub fn styled(character: char, style: Style) -> Self {
        Self::Glyph(Glyph { character, style, guessed: false })
    }

    /// The character, if this is a glyph.
    pub fn character(&self) -> Option<char> {
        if let Self::Glyph(glyph) = self { Some(glyph.character) } else { None }
    }

    /// The rows directly inside this node.
    pub fn rows(&self) -> Vec<&Row> {
        match self {
            Self::Glyph(_) | Self::Text(_) | Self::Gap | Self::Unread(_) => Vec::new(),
            Self::Scripts { below: first, above: second }
            | Self::Fraction { over: first, under: second }
            | Self::Root { index: first, radicand: second } => vec![first, second],
            Self::Accent { base, .. } => vec![base],
            Self::Grid(lines) => lines.iter().flat_map(|line| &line.cells).collect(),
        }
    }
}

impl Accent {
    /// The combining character that looks like it.
    pub fn mark(self) -> char {
        match self {
            Self::Dot => '\u{307}',
            Self::DoubleDot => '\u{308}',
            Self::Bar => '\u{304}',
            Self::Hat => '\u{302}',
            Self::Tilde => '\u{303}',
            Self::Arrow => '\u{20d7}',
            Self::Check => '\u{30c}',
            Self::Underline => '\u{332}',
        }
    }
}

/// Displays nodes on one line of text, as in `(dS)/(dt)=Λ−β_hSI`.
pub struct Linear<'a>(pub &'a [Node]);

/// Displays nodes as one unit, bracketed unless there is only one.
struct Unit<'a>(&'a [Node]);

impl fmt::Display for Unit<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.0 {
            [Node::Glyph(_)] => Linear(self.0).fmt(f),
            nodes => write!(f, "({})", Linear(nodes)),
        }
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let cells: Vec<String> = self.cells.iter().map(|cell| Linear(cell).to_string()).collect();
        f.write_str(&cells.join(" & "))
    }
}

impl fmt::Display for Linear<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|node| match node {
            Node::Glyph(glyph) if Glyph::UNNAMED.contains(&glyph.character) => f.write_char('□'),
            Node::Glyph(glyph) => f.write_char(glyph.character),
            Node::Text(text) => write!(f, " {} ", text.trim()),
            Node::Gap => f.write_str("  "),
            Node::Scripts { below, above } => [('_', below), ('^', above)]
                .into_iter()
                .filter(|(_, script)| !script.is_empty())
                .try_for_each(|(sign, script)| write!(f, "{sign}{}", Unit(script))),
            Node::Accent { accent, base } => write!(f, "{}{}", Unit(base), accent.mark()),
            Node::Fraction { over, under } => write!(f, " {}/{} ", Unit(over), Unit(under)),
            Node::Root { index, radicand } => write!(f, "{}√{}", Linear(index), Unit(radicand)),
            Node::Grid(lines) => f.write_str(&lines.iter().map(Line::to_string).collect::<Vec<_>>().join("; ")),
            Node::Unread(reason) => write!(f, "⟨{reason}⟩"),
        })
    }
}
