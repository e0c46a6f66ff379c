//! Atoms as MathML Core, which browsers show without scripts.

use super::{Atom, is_tall};
use crate::formats::layout::{Accent, Style};
use crate::report::text::xml;

/// The content of a `math` element.
pub fn mathml(atoms: &[Atom]) -> String {
    continuing(atoms, false)
}

/// If the atoms go on from something before them, a sign at their start stands between two terms.
pub fn continuing(atoms: &[Atom], mut follows_term: bool) -> String {
    let mut out = String::new();
    for (index, atom) in atoms.iter().enumerate() {
        if index > 0 && follows_term && matches!(atom, Atom::Word(_)) {
            out += r#"<mspace width="0.17em"></mspace>"#;
        }
        out += &element(atom, follows_term);
        follows_term = match atom {
            Atom::Marked(inner) => !matches!(inner.last(), Some(Atom::Operator(_))),
            _ => !matches!(atom, Atom::Operator(sign) if !")]}′".contains(*sign)),
        };
    }
    out
}

fn row(atoms: &[Atom]) -> String {
    format!("<mrow>{}</mrow>", mathml(atoms))
}

fn escaped(character: char) -> String {
    xml(&character.to_string())
}

fn letter(letter: char, style: Style) -> String {
    let attributes = match style {
        Style::Usual if !('Α'..='Ω').contains(&letter) => "",
        Style::Bold => r#" mathvariant="normal" class="bold""#,
        _ => r#" mathvariant="normal""#,
    };
    let shown = match (style, "BEFHILMR".find(letter), "CNQRZ".find(letter)) {
        (Style::Script, Some(index), _) => "ℬℰℱℋℐℒℳℛ".chars().nth(index),
        (Style::Script, ..) if letter.is_ascii_uppercase() => char::from_u32('𝒜' as u32 + letter as u32 - 'A' as u32),
        (Style::Blackboard, _, Some(index)) => "ℂℕℚℝℤ".chars().nth(index),
        _ => None,
    };
    format!("<mi{attributes}>{}</mi>", escaped(shown.unwrap_or(letter)))
}

fn operator(sign: char, follows_term: bool) -> String {
    let attributes = match sign {
        '+' | '−' | '±' if follows_term => r#" form="infix""#,
        '+' | '−' | '±' => r#" form="prefix""#,
        '(' | ')' | '[' | ']' | '{' | '}' | '|' | '/' => r#" stretchy="false" lspace="0" rspace="0""#,
        '∗' | '∘' | '′' if !follows_term => r#" lspace="0" rspace="0""#,
        _ => "",
    };
    format!("<mo{attributes}>{}</mo>", escaped(sign))
}

fn accented(accent: Accent, base: &[Atom]) -> String {
    let mark = match accent {
        Accent::Underline => return format!("<munder>{}<mo>_</mo></munder>", row(base)),
        Accent::Dot => '˙',
        Accent::DoubleDot => '¨',
        Accent::Bar => '¯',
        Accent::Hat => 'ˆ',
        Accent::Tilde => '˜',
        Accent::Arrow => '→',
        Accent::Check => 'ˇ',
    };
    format!(r#"<mover accent="true">{}<mo stretchy="false">{mark}</mo></mover>"#, row(base))
}

fn element(atom: &Atom, follows_term: bool) -> String {
    match atom {
        Atom::Letter(own, style) => letter(*own, *style),
        Atom::Word(word) => format!(r#"<mi mathvariant="normal">{}</mi>"#, xml(word)),
        Atom::Number(digits) => format!("<mn>{}</mn>", xml(digits)),
        Atom::Operator(sign) => operator(*sign, follows_term),
        Atom::Text(text) => {
            let [before, after] =
                [text.starts_with(' '), text.ends_with(' ')].map(|spaced| if spaced { "\u{a0}" } else { "" });
            format!("<mtext>{before}{}{after}</mtext>", xml(text))
        }
        Atom::Space => r#"<mspace width="1em"></mspace>"#.into(),
        Atom::Fenced { open, body, close } => {
            let fence = |sign: char| format!(r#"<mo stretchy="{}">{}</mo>"#, is_tall(body), escaped(sign));
            format!("<mrow>{}{}{}</mrow>", fence(*open), mathml(body), close.map(fence).unwrap_or_default())
        }
        Atom::Fraction { over, under } => format!("<mfrac>{}{}</mfrac>", row(over), row(under)),
        Atom::Root { index, radicand } if index.is_empty() => format!("<msqrt>{}</msqrt>", mathml(radicand)),
        Atom::Root { index, radicand } => format!("<mroot>{}{}</mroot>", row(radicand), row(index)),
        Atom::Scripts { base, below, above } => match (element(base, false), below.is_empty(), above.is_empty()) {
            (base, _, true) => format!("<msub>{base}{}</msub>", row(below)),
            (base, true, _) => format!("<msup>{base}{}</msup>", row(above)),
            (base, ..) => format!("<msubsup>{base}{}{}</msubsup>", row(below), row(above)),
        },
        Atom::Accent { accent, base } => accented(*accent, base),
        Atom::Table { rows, is_matrix } => {
            let cells = |cells: &Vec<Vec<Atom>>| {
                String::from_iter(cells.iter().map(|cell| format!("<mtd>{}</mtd>", mathml(cell))))
            };
            let rows: String = rows.iter().map(|own| format!("<mtr>{}</mtr>", cells(own))).collect();
            format!(
                r#"<mtable displaystyle="true"{}>{rows}</mtable>"#,
                if *is_matrix { "" } else { r#" class="lines""# }
            )
        }
        Atom::Marked(inner) => format!(r#"<mrow class="fault">{}</mrow>"#, continuing(inner, follows_term)),
    }
}
