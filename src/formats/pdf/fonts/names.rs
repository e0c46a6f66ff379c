//! What a glyph is said to be: by its name, by its Unicode value, or by its code in a well-known encoding.

use super::references::Face;
use foldhash::HashMap;
use std::sync::LazyLock;
use unicode_normalization::UnicodeNormalization;

/// The glyph names that matter to mathematics, each followed by its character.
const NAMES: &str = "zero 0 one 1 two 2 three 3 four 4 five 5 six 6 seven 7 eight 8 nine 9 \
    alpha α beta β gamma γ delta δ epsilon ε epsilon1 ϵ zeta ζ eta η theta θ theta1 ϑ iota ι kappa κ lambda λ mu μ nu ν \
    xi ξ pi π pi1 ϖ omega1 ϖ rho ρ rho1 ϱ sigma σ sigma1 ς tau τ upsilon υ phi ϕ phi1 φ chi χ psi ψ omega ω Gamma Γ \
    Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Upsilon Υ Upsilon1 Υ Phi Φ Psi Ψ Omega Ω partialdiff ∂ lscript ℓ \
    Rfractur ℜ Rfraktur ℜ plus + minus - hyphen - equal = less < greater > slash / bar | bardbl ‖ comma , period . \
    colon : semicolon ; exclam ! percent % asterisk * asteriskmath * star ⋆ prime ′ minute ′ second ″ multiply × \
    periodcentered · dotmath · bullet • openbullet ∘ divide ÷ plusminus ± minusplus ∓ lessequal ≤ greaterequal ≥ \
    lessorequalslant ≤ greaterorequalslant ≥ lessdblequal ≦ greaterdblequal ≧ notequal ≠ approxequal ≈ similar ∼ \
    similarequal ≃ equivalence ≡ lessmuch ≪ greatermuch ≫ proportional ∝ element ∈ propersubset ⊂ reflexsubset ⊆ \
    union ∪ intersection ∩ backslash ∖ emptyset ∅ universal ∀ existential ∃ infinity ∞ nabla ∇ gradient ∇ \
    arrowright → arrowleft ← arrowboth ↔ arrowdblright ⇒ arrowdblleft ⇐ arrowdblboth ⇔ latticetop ⊤ defines ≜ \
    square □ squaresolid ■ negationslash \u{338} vector \u{20d7} circumflex ˆ hat ˆ tilde ˜ macron ¯ dotaccent ˙ \
    dieresis ¨ caron ˇ radical √ summation ∑ product ∏ integral ∫ parenleft ( parenright ) bracketleft [ \
    bracketright ] braceleft { braceright } angbracketleft ⟨ angbracketright ⟩ angleleft ⟨ angleright ⟩ \
    parenlefttp ⎛ parenleftex | parenleftbt ⎝ parenrighttp ⎞ parenrightex | parenrightbt ⎠ bracketlefttp ⎡ \
    bracketleftex | bracketleftbt ⎣ bracketrighttp ⎤ bracketrightex | bracketrightbt ⎦ bracelefttp ⎧ braceleftmid ⎨ \
    braceleftbt ⎩ bracerighttp ⎫ bracerightmid ⎬ bracerightbt ⎭ braceex | vextendsingle | vextenddouble ‖ \
    radicalbt ⎷ radicalvertex | radicaltp ⎡ bracehtipdownleft ⏟ bracehtipdownright ⏟ bracehtipupleft ⏟ \
    bracehtipupright ⏟";

/// TeX's fonts name the larger forms of a sign by these endings.
const SIZES: [&str; 11] =
    ["bigg", "Bigg", "big", "Big", "BIG", "text", "display", "widest", "wider", "wide", "oldstyle"];

/// Those that Unicode lacks have a noncharacter here.
pub const LIGATURES: [(char, &str); 10] = [
    ('ﬀ', "ff"),
    ('ﬁ', "fi"),
    ('ﬂ', "fl"),
    ('ﬃ', "ffi"),
    ('ﬄ', "ffl"),
    ('\u{fdd0}', "ti"),
    ('\u{fdd1}', "tt"),
    ('\u{fdd2}', "tf"),
    ('\u{fdd3}', "tti"),
    ('\u{fdd4}', "ft"),
];

/// The character that a glyph name stands for, if it is one that formulas use.
pub fn character(name: &str) -> Option<char> {
    static TABLE: LazyLock<HashMap<&str, char>> = LazyLock::new(|| {
        let words: Vec<&str> = NAMES.split_ascii_whitespace().collect();
        words.chunks_exact(2).filter_map(|pair| Some((pair[0], pair[1].chars().next()?))).collect()
    });
    let name = name.split('.').next()?;
    if let [letter] = name.as_bytes() {
        return letter.is_ascii_alphabetic().then_some(char::from(*letter));
    }
    let sized = || SIZES.iter().find_map(|size| TABLE.get(name.strip_suffix(size)?));
    let numbered = || {
        let digits = name.strip_prefix("uni").or(name.strip_prefix('u')).filter(|rest| matches!(rest.len(), 4 | 5))?;
        char::from_u32(u32::from_str_radix(digits, 16).ok()?)
    };
    TABLE.get(name).or_else(sized).copied().or_else(numbered)
}

/// The one spelling of a character that is used here, and the face that its Unicode value implies.
pub fn plain(character: char) -> (char, Option<Face>) {
    const SPELLINGS: &str = "−- –- ‐- ‑- ‒- \u{ad}- ∗* ⁎* ⋅· ∙· ⩽≤ ⩾≥ ≦≤ ≧≥ ∣| ∥‖ ∕/ ⁄/ ∶: µμ ∆Δ \u{2126}Ω ϒΥ ɛε ɸϕ ~∼ \\∖ \
        ʹ′ ⟶→ ⟹⇒ ⟺⇔ \u{2329}⟨ \u{232a}⟩ 〈⟨ 〉⟩ ⎜| ⎟| ⎢| ⎥| ⎪| ⏐| ^ˆ \u{302}ˆ \u{303}˜ \u{304}¯ \u{305}¯ ‾¯ ˉ¯ \u{307}˙ \
        \u{308}¨ \u{30c}ˇ ΑA ΒB ΕE ΖZ ΗH ΙI ΚK ΜM ΝN ΟO ΡP ΤT ΧX οo ◦∘ ◻□ ∎■";
    static TABLE: LazyLock<HashMap<char, char>> = LazyLock::new(|| {
        let pairs = SPELLINGS.split_ascii_whitespace().map(str::chars);
        pairs.filter_map(|mut pair| Some((pair.next()?, pair.next()?))).collect()
    });
    let face = match u32::from(character) {
        0x1d400..=0x1d433 | 0x1d6a8..=0x1d6e1 | 0x1d7ce..=0x1d7d7 => Some(Face::Bold),
        0x1d468..=0x1d49b | 0x1d71c..=0x1d755 => Some(Face::BoldItalic),
        0x1d49c..=0x1d537 | 0x1d56c..=0x1d59f => Some(Face::Script),
        0x1d538..=0x1d56b => Some(Face::Blackboard),
        0x1d434..=0x1d7ff | 0x210e => Some(Face::Italic),
        _ if "ℬℰℱℋℐℒℳℛℜℑℯℊℴ".contains(character) => Some(Face::Script),
        _ if "ℂℍℕℙℚℝℤ".contains(character) => Some(Face::Blackboard),
        _ => None,
    };
    let letter = match u32::from(character) {
        // Each Greek alphabet ends with six variants, which compatibility decomposition would merge with the others.
        code @ 0x1d6a8..=0x1d7c9 if (code - 0x1d6a8) % 58 >= 52 => {
            ['ϵ', 'ϑ', 'ϰ', 'ϕ', 'ϱ', 'ϖ'][(code - 0x1d6a8) as usize % 58 - 52]
        }
        _ if face.is_some() => character.nfkc().next().unwrap_or(character),
        _ => character,
    };
    (TABLE.get(&letter).copied().unwrap_or(letter), face)
}

/// A fixed encoding, in which fonts are often embedded with no names or wrong ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    TexText,
    /// TeX's Cork encoding, which is ASCII with accents and ligatures before it.
    TexCork,
    TexItalic,
    TexSymbols,
    TexExtension,
    AdobeSymbol,
}

impl Encoding {
    pub const ALL: [Self; 6] =
        [Self::TexText, Self::TexCork, Self::TexItalic, Self::TexSymbols, Self::TexExtension, Self::AdobeSymbol];

    /// The characters from code 0 on, with a space where none matters.
    fn table(self) -> &'static str {
        match self {
            Self::TexText => concat!(
                "ΓΔΘΛΞΠΣΥΦΨΩﬀﬁﬂﬃﬄıȷ`´ˇ˘¯˚¸ßæœøÆŒØ !”#$%&’()*+,-./0123456789:;¡=¿?",
                "@ABCDEFGHIJKLMNOPQRSTUVWXYZ[“]ˆ˙‘abcdefghijklmnopqrstuvwxyz–—˝˜¨"
            ),
            Self::TexCork => concat!(
                "`´ˆ˜¨˝˚ˇ˘¯˙¸˛‚‹›“”„«»–—  ıȷﬀﬁﬂﬃﬄ !\"#$%&’()*+,-./0123456789:;<=>?",
                "@ABCDEFGHIJKLMNOPQRSTUVWXYZ[∖]ˆ_‘abcdefghijklmnopqrstuvwxyz{|}∼-"
            ),
            Self::TexItalic => concat!(
                "ΓΔΘΛΞΠΣΥΦΨΩαβγδϵζηθικλμνξπρστυϕχψωεϑϖϱςφ↼↽⇀⇁  ▷◁0123456789.,</>⋆",
                "∂ABCDEFGHIJKLMNOPQRSTUVWXYZ♭♮♯⌣⌢ℓabcdefghijklmnopqrstuvwxyzıȷ℘\u{20d7} "
            ),
            Self::TexSymbols => concat!(
                "-·×*÷⋄±∓⊕⊖⊗⊘⊙○∘•≍≡⊆⊇≤≥⪯⪰∼≈⊂⊃≪≫≺≻←→↑↓↔↗↘≃⇐⇒⇑⇓⇔↖↙∝′∞∈∋△▽\u{338} ∀∃¬∅ℜℑ⊤⊥",
                "ℵABCDEFGHIJKLMNOPQRSTUVWXYZ∪∩⊎∧∨⊢⊣⌊⌋⌈⌉{}⟨⟩|‖↕⇕∖≀√⨿∇∫⊔⊓⊑⊒§†‡¶♣♢♡♠"
            ),
            Self::TexExtension => concat!(
                "()[]⌊⌋⌈⌉{}⟨⟩|‖/∖()()[]⌊⌋⌈⌉{}⟨⟩/∖()[]⌊⌋⌈⌉{}⟨⟩/∖/∖⎛⎞⎡⎤⎣⎦||⎧⎫⎩⎭⎨⎬||",
                "⎝⎠||⟨⟩⊔⊔∮∮⊙⊙⊕⊕⊗⊗∑∏∫∪∩⊎∧∨∑∏∫∪∩⊎∧∨∐∐ˆˆˆ˜˜˜[]⌊⌋⌈⌉{}√√√√⎷|⎡‖↑↓⏟⏟⏟⏟⇑⇓"
            ),
            Self::AdobeSymbol => concat!(
                "                                 !∀#∃%&∋()*+,-./0123456789:;<=>?",
                "≅ABXΔEΦΓHIϑKΛMNOΠΘPΣTYςΩΞΨZ[∴]⊥_¯αβχδεϕγηιφκλμνoπθρστυϖωξψζ{|}∼ ",
                "                                 Υ′≤/∞ƒ♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…|-↵",
                "ℵℑℜ℘⊗⊕∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√·¬∧∨⇔⇐⇑⇒⇓◊⟨®©™∑⎛|⎝⎡|⎣⎧⎨⎩| ⟩∫⌠|⌡⎞|⎠⎤|⎦⎫⎬⎭ "
            ),
        }
    }

    pub fn character(self, code: u8) -> Option<char> {
        // TeX's fonts for Windows repeat their first 33 characters from 161 on, around two codes that it reserves.
        let code = match code {
            _ if matches!(self, Self::AdobeSymbol | Self::TexCork) => code,
            161..=170 => code - 161,
            173..=195 => code - 163,
            196 => 127,
            _ => code,
        };
        self.table().chars().nth(usize::from(code)).filter(|character| *character != ' ')
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn encodings_have_every_code() {
        for encoding in Encoding::ALL {
            let codes = if encoding == Encoding::AdobeSymbol { 256 } else { 128 };
            assert_eq!(encoding.table().chars().count(), codes, "{encoding:?}");
        }
        assert_eq!(Encoding::TexItalic.character(12), Some('β'));
        assert_eq!(Encoding::TexItalic.character(175), Some('β'));
        assert_eq!(Encoding::AdobeSymbol.character(b'b'), Some('β'));
    }

    #[test]
    fn names_and_spellings_give_plain_characters() {
        assert_eq!(
            ["parenleftBigg", "uni03B2", "beta.it", "C12"].map(character),
            [Some('('), Some('β'), Some('β'), None]
        );
        assert_eq!(['𝛽', '𝜖', 'ℛ', '−'].map(|styled| plain(styled).0), ['β', 'ϵ', 'R', '-']);
    }
}
