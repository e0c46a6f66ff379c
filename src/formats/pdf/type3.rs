//! The outline of a Type 3 glyph, which is a small drawing or, from older TeX installations, a bitmap.

use super::content::Instruction;
use super::streams;
use hayro_syntax::content::UntypedIter;
use hayro_syntax::object::stream::ImageDecodeParams;
use hayro_syntax::object::{Object, Stream};
use kurbo::{Affine, BezPath, Rect, Shape};

const GREATEST_PROGRAM: usize = 1 << 17;
const GREATEST_SIDE: u32 = 1_000;

/// What `program` paints, in the glyph's own units. Its length, and that of the outline, is taken from `work`.
pub fn trace(program: &Stream, work: &mut usize) -> BezPath {
    let bytes = if *work > 0 { streams::decode(program).unwrap_or_default() } else { Default::default() };
    let (mut outline, mut path) = (BezPath::new(), BezPath::new());
    let (mut transform, mut saved) = (Affine::IDENTITY, Vec::new());
    let mut instructions = UntypedIter::new(&bytes[..bytes.len().min(GREATEST_PROGRAM)]);
    while let Some(raw) = instructions.next().filter(|_| outline.elements().len() < GREATEST_PROGRAM) {
        let instruction = Instruction::new(&raw);
        match (instruction.operator, instruction.last) {
            _ if instruction.extend(&mut path, transform) => {}
            (b"q", _) => saved.push(transform),
            (b"Q", _) => transform = saved.pop().unwrap_or(transform),
            (b"cm", _) => transform *= Affine::new(instruction.numbers),
            (b"n", _) => path.truncate(0),
            ([b'f' | b'F' | b'B' | b'b' | b'S' | b's'] | [b'f' | b'B' | b'b', b'*'], _) => {
                outline.extend(std::mem::take(&mut path));
            }
            (b"BI", Some(Object::Stream(image))) => outline.extend(transform * bitmap(image).unwrap_or_default()),
            _ => {}
        }
    }
    *work = work.saturating_sub(bytes.len() + 16 * outline.elements().len());
    outline
}

pub fn is_mask(image: &Stream) -> bool {
    image.dict().get("IM").or(image.dict().get("ImageMask")).unwrap_or(false)
}

/// A rectangle for each run of pixels that a stencil or a soft mask paints, within the unit square.
pub fn bitmap(image: &Stream) -> Option<BezPath> {
    let dict = image.dict();
    let side = |short: &str, long: &str| dict.get(short).or(dict.get(long)).filter(|n| (1..=GREATEST_SIDE).contains(n));
    let (width, height) = (side("W", "Width")?, side("H", "Height")?);
    let bits = dict.get("BitsPerComponent").or(dict.get("BPC")).unwrap_or(1u8).clamp(1, 8);
    let parameters =
        ImageDecodeParams { width, height, bpc: Some(bits), num_components: Some(1), ..Default::default() };
    let decoded = streams::length_within_limit(image).and_then(|_| image.decoded_image(&parameters).ok())?;
    // A fax-coded image comes back with a byte for each pixel.
    let depth = usize::from(decoded.image_data.map_or(bits, |format| format.bits_per_component).max(1));
    let is_inverted = dict.get::<[f32; 2]>("D").or(dict.get("Decode")).is_some_and(|decode| decode[0] > 0.5);
    // A stencil paints where it is 0, and a soft mask where it is not.
    let ink = u8::from(is_inverted == is_mask(image));
    let (width, height) = (width as usize, height as usize);
    let mut outline = BezPath::new();
    for (y, row) in decoded.data.chunks_exact((width * depth).div_ceil(8)).take(height).enumerate() {
        let mut start = None;
        for x in 0..=width {
            let inked = x < width && (row[x * depth / 8] >> (7 - x * depth % 8)) & 1 == ink;
            if inked {
                start.get_or_insert(x);
            } else if let Some(start) = start.take() {
                let top = (height - y) as f64;
                outline.extend(Rect::new(start as f64, top - 1.0, x as f64, top).path_elements(0.1));
            }
        }
    }
    Some(Affine::scale_non_uniform(1.0 / width as f64, 1.0 / height as f64) * outline)
}
