//! The font Symbol, in which `b` prints β. Older documents type all their Greek in it.

use crate::formats::markup::tree::Element;

/// What the codes from 0x20 and from 0xa0 print.
const LOWER: &str = " !∀#∃%&∋()*+,−./0123456789:;<=>?≅ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ[∴]⊥_‾αβχδεϕγηιφκλμνοπθρστυϖωξψζ{|}∼";
const UPPER: &str = "€ϒ′≤⁄∞ƒ♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…|—↵ℵℑℜ℘⊗⊕∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√⋅¬∧∨⇔⇐⇑⇒⇓◊⟨®©™∑";

/// Word may store a code in the private area, from U+F000.
pub fn character(stored: char) -> char {
    let code = u32::from(stored) as usize;
    let printed = match if (0xf000..=0xf0ff).contains(&code) { code - 0xf000 } else { code } {
        code @ 0x20..=0x7e => LOWER.chars().nth(code - 0x20),
        code @ 0xa0..=0xff => UPPER.chars().nth(code - 0xa0),
        _ => Some(stored),
    };
    printed.unwrap_or(char::REPLACEMENT_CHARACTER)
}

/// The character of a `<w:sym>`. Those of other fonts are pictures.
pub fn inserted(symbol: &Element) -> char {
    let code = symbol.attribute("char").and_then(|code| char::from_u32(u32::from_str_radix(code, 16).ok()?));
    match code {
        Some(code) if symbol.attribute("font") == Some("Symbol") => character(code),
        Some(code) if code < '\u{e000}' => code,
        _ => char::REPLACEMENT_CHARACTER,
    }
}
