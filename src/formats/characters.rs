//! What single characters look like: their font, level and width, and which of them look the same.

use super::layout::{Accent, Style};
use unicode_normalization::UnicodeNormalization;

/// The width of a space between words, in ems.
pub const WORD_SPACE: f32 = 0.3;
const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ⁿⁱᵃᵇᶜᵈᵉᶠᵍʰʲᵏˡᵐᵒᵖʳˢᵗᵘᵛʷˣʸᶻᴬᴮᴰᴱᴳᴴᴵᴶᴷᴸᴹᴺᴼᴾᴿᵀᵁⱽᵂᵅᵝᵞᵟᶿᵠᵡ";
const LOWERED: &str = "₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓᵦᵧᵨᵩᵪ";

/// Where a character stands against the line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Level {
    #[default]
    Base,
    Below,
    Above,
}

/// The level that a character such as `²` has by itself.
pub fn level_of(character: char) -> Level {
    match character {
        _ if character.is_ascii() => Level::Base,
        _ if RAISED.contains(character) => Level::Above,
        _ if LOWERED.contains(character) => Level::Below,
        _ => Level::Base,
    }
}

/// One character for each family of look-alikes. Letters lose their font and their level.
pub fn plain(character: char) -> char {
    match character {
        '\'' | '’' | 'ʹ' | 'ʼ' | '´' => '′',
        _ if character.is_ascii() => character,
        '−' | '–' | '—' | '‐' | '‑' | '‒' | '﹣' | '－' | '⁻' | '₋' => '-',
        '⋅' | '∙' | '•' | '⸱' | '・' | '\u{387}' => '·',
        '∗' | '⋆' | '⁎' | '★' | '✱' | '﹡' => '*',
        '⨯' | '✕' => '×',
        '÷' | '⁄' | '∕' => '/',
        '⩽' | '≦' => '≤',
        '⩾' | '≧' => '≥',
        '∣' | '│' => '|',
        '∥' => '‖',
        '∶' => ':',
        '⋯' | '…' => '…',
        '〈' | '\u{2329}' => '⟨',
        '〉' | '\u{232a}' => '⟩',
        '⟶' => '→',
        '⟹' => '⇒',
        '⟺' => '⇔',
        '◦' | '○' => '∘',
        '∆' | '△' | '▵' => 'Δ',
        'ɛ' | 'ℇ' => 'ε',
        '∊' => 'ϵ',
        'ƒ' => 'f',
        'ɣ' => 'γ',
        'ɑ' => 'α',
        'ß' | 'ꞵ' => 'β',
        'Ʌ' => 'Λ',
        'ɸ' | '𝛟' | '𝜙' | '𝝓' | '𝞍' | '𝟇' => 'ϕ',
        '𝛜' | '𝜖' | '𝝐' | '𝞊' | '𝟄' => 'ϵ',
        '𝛝' | '𝜗' | '𝝑' | '𝞋' | '𝟅' => 'ϑ',
        '𝛠' | '𝜚' | '𝝔' | '𝞎' | '𝟈' => 'ϱ',
        '𝛡' | '𝜛' | '𝝕' | '𝞏' | '𝟉' => 'ϖ',
        '𝛞' | '𝜘' | '𝝒' | '𝞌' | '𝟆' => 'ϰ',
        'ϵ' | 'ϕ' | 'ϑ' | 'ϱ' | 'ϖ' | 'ϰ' | 'ℓ' | 'ℏ' => character,
        _ => {
            let mut folded = character.nfkc();
            let single = folded.next().filter(|_| folded.next().is_none()).unwrap_or(character);
            latin_twin(single).unwrap_or(single)
        }
    }
}

/// Greek and Cyrillic letters that cannot be told from Latin ones on the page.
fn latin_twin(letter: char) -> Option<char> {
    const OTHER: &str = "ΑΒΕΖΗΙΚΜΝΟΡΤΧοАВЕКМНОРСТХаеорсх";
    const LATIN: &str = "ABEZHIKMNOPTXoABEKMHOPCTXaeopcx";
    OTHER.chars().zip(LATIN.chars()).find(|(other, _)| *other == letter).map(|(_, latin)| latin)
}

/// The font that a mathematical letter such as `ℛ` has by itself.
pub fn style_of(letter: char) -> Option<Style> {
    Some(match letter {
        _ if letter.is_ascii() => return None,
        'ℬ' | 'ℰ' | 'ℱ' | 'ℋ' | 'ℐ' | 'ℒ' | 'ℳ' | 'ℛ' | 'ℯ' | 'ℊ' | 'ℴ' | 'ℭ' | 'ℌ' | 'ℑ' | 'ℜ' | 'ℨ' => {
            Style::Script
        }
        'ℂ' | 'ℍ' | 'ℕ' | 'ℙ' | 'ℚ' | 'ℝ' | 'ℤ' | '\u{1d538}'..='\u{1d56b}' => Style::Blackboard,
        'ⅆ' | 'ⅇ' | 'ⅈ' | 'ⅅ' => Style::Upright,
        '\u{1d49c}'..='\u{1d537}' | '\u{1d56c}'..='\u{1d59f}' => Style::Script,
        '\u{1d400}'..='\u{1d433}' | '\u{1d468}'..='\u{1d49b}' => Style::Bold,
        '\u{1d6a8}'..='\u{1d6e1}' | '\u{1d71c}'..='\u{1d7c9}' => Style::Bold,
        'ℎ' | '\u{1d434}'..='\u{1d467}' => Style::Usual,
        _ => return None,
    })
}

/// The accent that a character makes when it is set above a letter.
pub fn accent_of(mark: char) -> Option<Accent> {
    Some(match mark {
        '\u{307}' | '˙' | '.' | '·' | '⋅' | '∙' | '•' => Accent::Dot,
        '\u{308}' | '¨' => Accent::DoubleDot,
        '\u{304}' | '\u{305}' | '¯' | '‾' | 'ˉ' | '_' | '-' | '−' | '–' | '—' | '―' | '─' => Accent::Bar,
        '\u{302}' | '\u{311}' | '^' | 'ˆ' | '∧' | '⌢' => Accent::Hat,
        '\u{303}' | '~' | '˜' | '∼' => Accent::Tilde,
        '\u{20d7}' | '\u{20d1}' | '→' | '⇀' => Accent::Arrow,
        '\u{30c}' | '\u{306}' | 'ˇ' | '˘' | '⌣' => Accent::Check,
        '\u{332}' | '\u{331}' => Accent::Underline,
        _ => return None,
    })
}

/// The width in ems of a space or of a character that cannot be seen.
pub fn width_of(character: char) -> Option<f32> {
    match character {
        '\u{2061}'..='\u{2064}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}' => Some(0.0),
        '\u{fe00}'..='\u{fe0f}' => Some(0.0),
        '\u{2001}' | '\u{2003}' | '\u{3000}' | '\t' => Some(1.0),
        '\u{2000}' | '\u{2002}' | '\u{2007}' => Some(0.5),
        '\u{2006}' | '\u{2009}' | '\u{200a}' | '\u{202f}' => Some(0.16),
        _ => character.is_whitespace().then_some(WORD_SPACE),
    }
}

/// A length such as `1.5em` or `10pt`, in ems. One in an unknown unit is taken to be wide.
pub fn ems(length: &str) -> f32 {
    let length = length.trim();
    let (number, unit) = length.split_at(length.find(|c: char| !"+-.0123456789".contains(c)).unwrap_or(length.len()));
    let scale = match unit.trim().get(..2) {
        Some("em") | None => 1.0,
        Some("ex") => 0.45,
        Some("pt" | "bp" | "px") => 0.1,
        Some("mu") => 1.0 / 18.0,
        Some("mm") => 0.28,
        _ if length.ends_with("mathspace") => return 0.2,
        _ => 3.0,
    };
    number.parse().unwrap_or(1.0) * scale
}

pub fn is_relation(character: char) -> bool {
    "=<>≤≥≠≈≡≃≅∼≪≫≜∈".contains(character)
}
