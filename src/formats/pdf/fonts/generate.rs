//! Makes `references.bin`; docs/pdf.md gives the command and the fonts that it needs.

use super::names;
use super::references::{EDGE_STEP, Face, Reference, STEPS_IN_AN_EM};
use super::shape::Shape;
use kurbo::BezPath;
use skrifa::{DrawMemory, Font, PathSink, ScalerFont};

const LATIN: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
/// Without the letters that look like Latin ones.
const GREEK: &str = "ΓΔΘΛΞΠΣΥΦΨΩαβγδεζηθικλμνξπρςστυφχψωϵϑϕϱϖ∂";
const SIGNS: &str = "0123456789()[]{}+−-–=<>/|,.;:!?%&*'’‘“”†‡§#@©ﬀﬁﬂﬃﬄ\u{fdd0}\u{fdd1}\u{fdd2}\u{fdd3}\u{fdd4}";
const OPERATORS: &str =
    "±∓×·÷∗∘•≤≥⩽⩾≦≧≠≈≃≅∼≡≪≫∝∈∉⊂⊆⊃∪∩∖∅∀∃∞∇→←↔⇒⇐⇔⟶⟹⟺↦′″√∑∏∫⟨⟩‖ℓ…⋯⋮⋱□■⊗⊕⊤≜⋆∧∨ˆ˜¯˙¨ˇ´\u{20d7}⎛⎝⎞⎠⎡⎣⎤⎦⎧⎨⎩⎫⎬⎭⎷⏟";
/// A shape that is nearer than this to one already kept adds nothing.
const ALIKE: f32 = 0.03;

/// Fonts with Unicode maps, and the face of their plain letters.
const UNICODE_FONTS: &[(&str, Face)] = &[
    ("latinmodern-math.otf", Face::Upright),
    ("STIXMath-Regular.otf", Face::Upright),
    ("STIXGeneral-Regular.otf", Face::Upright),
    ("STIXGeneral-Italic.otf", Face::Italic),
    ("STIXGeneral-Bold.otf", Face::Bold),
    ("STIXGeneral-BoldItalic.otf", Face::BoldItalic),
    ("STIXSizeOneSym-Regular.otf", Face::Upright),
    ("STIXSizeTwoSym-Regular.otf", Face::Upright),
    ("STIXSizeFourSym-Regular.otf", Face::Upright),
    ("texgyretermes-math.otf", Face::Upright),
    ("texgyrepagella-math.otf", Face::Upright),
    ("texgyreschola-math.otf", Face::Upright),
    ("texgyredejavu-math.otf", Face::Upright),
    ("texgyrepagella-bold.otf", Face::Bold),
    ("texgyreheros-regular.otf", Face::Upright),
    ("texgyreheros-italic.otf", Face::Italic),
    ("texgyreheros-bold.otf", Face::Bold),
    ("texgyrecursor-regular.otf", Face::Upright),
    ("lmroman6-regular.otf", Face::Upright),
    ("lmroman10-italic.otf", Face::Italic),
    ("lmroman10-bold.otf", Face::Bold),
    ("lmroman10-bolditalic.otf", Face::BoldItalic),
    ("lmmono10-regular.otf", Face::Upright),
    ("LiberationSerif-Regular.ttf", Face::Upright),
    ("LiberationSerif-Italic.ttf", Face::Italic),
    ("LinLibertine_RI.otf", Face::Italic),
    ("Caladea-Italic.ttf", Face::Italic),
    ("Carlito-Regular.ttf", Face::Upright),
    ("DejaVuSans.ttf", Face::Upright),
    ("DejaVuSerif-Italic.ttf", Face::Italic),
];

/// Fonts whose glyphs are found by their names.
const NAMED_FONTS: &[(&str, Face)] = &[
    ("lmmi10.pfb", Face::Italic),
    ("lmmi6.pfb", Face::Italic),
    ("lmmib10.pfb", Face::BoldItalic),
    ("lmsy10.pfb", Face::Script),
    ("lmsy6.pfb", Face::Script),
    ("lmex10.pfb", Face::Upright),
    ("eurm10.pfb", Face::Italic),
    ("eusm10.pfb", Face::Script),
    ("eufm10.pfb", Face::Script),
    ("rsfs10.pfb", Face::Script),
    ("msam10.pfb", Face::Upright),
    ("msbm10.pfb", Face::Blackboard),
];

/// Word joins these letters in its usual font. Carlito has the same ligatures, known only by their numbers.
const CARLITO_LIGATURES: [(u32, char); 5] =
    [(2210, '\u{fdd0}'), (130, '\u{fdd1}'), (127, '\u{fdd2}'), (2224, '\u{fdd3}'), (91, '\u{fdd4}')];

struct Pen(BezPath);

impl PathSink for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to((x, y));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to((x, y));
    }

    fn quad_to(&mut self, cx: f32, cy: f32, x: f32, y: f32) {
        self.0.quad_to((cx, cy), (x, y));
    }

    fn curve_to(&mut self, ax: f32, ay: f32, bx: f32, by: f32, x: f32, y: f32) {
        self.0.curve_to((ax, ay), (bx, by), (x, y));
    }

    fn close(&mut self) {
        self.0.close_path();
    }
}

fn find(folder: &std::path::Path, name: &str) -> Option<Vec<u8>> {
    let within = || folder.read_dir().ok()?.flatten().find_map(|entry| find(&entry.path(), name));
    std::fs::read(folder.join(name)).ok().or_else(within)
}

fn open(name: &str) -> Font {
    let folders = ["/usr/share/fonts", "/usr/share/texmf/fonts", "/usr/share/texlive/texmf-dist/fonts/type1"];
    let bytes = folders.iter().find_map(|folder| find(folder.as_ref(), name));
    Font::new(bytes.unwrap_or_else(|| panic!("{name} is not installed")), 0).expect("a font")
}

/// Leaves out what only stands for a character: sans-serif and typewriter alphabets, and other spellings of signs.
fn is_usual_form(character: char) -> bool {
    [LATIN, GREEK, SIGNS, OPERATORS, "ℎℬℰℱℋℐℒℳℛℜℂℍℕℙℚℝℤ"].iter().any(|set| set.contains(character))
        || matches!(character, '\u{1d434}'..='\u{1d467}' | '\u{1d49c}'..='\u{1d4b5}' | '\u{1d538}'..='\u{1d551}')
        || matches!(character, '\u{1d6e2}'..='\u{1d71b}')
}

/// The shape of a glyph, if it is one of those that are worth knowing.
fn measure(font: &Font, glyph: skrifa::GlyphId, printed: char, font_face: Face, slant: f64) -> Option<Reference> {
    let (character, own_face) = names::plain(printed);
    let face = own_face.unwrap_or(font_face);
    let wanted = if LATIN.contains(character) {
        character.is_uppercase() || !face.is_ornate()
    } else if GREEK.contains(character) {
        !face.is_ornate()
    } else {
        [SIGNS, OPERATORS].iter().any(|set| set.chars().any(|sign| names::plain(sign).0 == character))
    };
    let mut pen = Pen(BezPath::new());
    let scaler = ScalerFont::unhinted(font.clone(), Some(1000.0));
    scaler.outline(glyph).filter(|_| wanted)?.draw(DrawMemory::Scratch, &mut pen).ok()?;
    let shape = Shape::of(&(kurbo::Affine::scale(0.001) * kurbo::Affine::skew(slant, 0.0) * pen.0));
    let face = if character.is_alphabetic() { face } else { Face::Upright };
    (shape.width > 0.0).then_some(Reference { character, face, shape })
}

fn encode(reference: &Reference) -> Vec<u8> {
    let Reference { character, face, shape } = reference;
    let step = |edge: u8| ((edge + EDGE_STEP / 2) / EDGE_STEP).min(15);
    let mut record = u32::from(*character).to_le_bytes()[..3].to_vec();
    record.push(*face as u8);
    record.extend([shape.top, shape.bottom, shape.width].map(|ems| (ems * STEPS_IN_AN_EM).round() as i8 as u8));
    record.extend(shape.edges.chunks(2).map(|pair| step(pair[0]) << 4 | step(pair[1])));
    record
}

#[test]
#[ignore = "needs the fonts, and rewrites references.bin"]
fn write_reference_shapes() {
    let mut all = Vec::new();
    for &(name, face) in NAMED_FONTS {
        let font = open(name);
        // An old-style zero is an o.
        let named = font
            .glyph_names()
            .filter(|(_, name)| !name.contains("oldstyle"))
            .filter_map(|(glyph, name)| Some((glyph, names::character(&name)?)));
        all.extend(named.filter_map(|(glyph, character)| measure(&font, glyph, character, face, 0.0)));
    }
    for &(name, face) in UNICODE_FONTS {
        let font = open(name);
        let mapped = font.charmap().unicodes().filter_map(|(code, glyph)| Some((glyph, char::from_u32(code)?)));
        let usual = mapped.filter(|(_, character)| is_usual_form(*character));
        for (glyph, character) in usual {
            all.extend(measure(&font, glyph, character, face, 0.0));
            // Many publishers' Greek italics are upright letters that lean.
            if face == Face::Upright && character.is_lowercase() && GREEK.contains(character) {
                all.extend(measure(&font, glyph, character, Face::Italic, 0.25));
            }
        }
    }
    let carlito = open("Carlito-Regular.ttf");
    for (glyph, ligature) in CARLITO_LIGATURES {
        all.extend(
            [0.0, 0.2].into_iter().filter_map(|slant| measure(&carlito, glyph.into(), ligature, Face::Upright, slant)),
        );
    }
    let mut kept: Vec<Reference> = Vec::new();
    for new in all {
        let same = |old: &&Reference| (old.character, old.face) == (new.character, new.face);
        if kept.iter().filter(same).all(|old| old.distance(&new.shape) > ALIKE) {
            kept.push(new);
        }
    }
    kept.sort_by_key(|reference| reference.character);
    assert!(LATIN.chars().chain(GREEK.chars()).all(|letter| kept.iter().any(|known| known.character == letter)));
    let path = std::path::Path::new(file!()).with_file_name("references.bin");
    std::fs::write(path, kept.iter().flat_map(encode).collect::<Vec<_>>()).expect("a writable checkout");
}
