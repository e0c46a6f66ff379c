//! Follows a page's drawing instructions, and notes where its glyphs, lines and pictures fall.
//!
//! The library's own interpreter tells neither a glyph's font nor its name, and cannot be stopped on a budget.

use super::fonts::{FontId, Fonts, SortId};
use super::paths::Strokes;
use super::{limits, streams, type3};
use foldhash::HashMap;
use hayro_syntax::content::UntypedIter;
use hayro_syntax::object::{Array, Dict, Name, Object, Stream};
use hayro_syntax::page::{Page, Resources};
use kurbo::{Affine, BezPath, Point, Rect, Shape};

/// The work that decoding a small picture is counted as.
const STENCIL: usize = 20_000;

/// A glyph on a page.
pub struct Mark {
    pub sort: SortId,
    /// From the glyph at font size 1 to the page, where y runs downwards.
    pub transform: [f32; 6],
}

/// All that is on a page, in points from its top left.
#[derive(Default)]
pub struct Sheet {
    pub width: f32,
    pub height: f32,
    pub marks: Vec<Mark>,
    pub strokes: Strokes,
    /// Glyphs that are there but not painted, as the recognised text of a scan is.
    pub hidden_glyphs: usize,
    pub has_unreadable_font: bool,
}

#[derive(Clone, Copy)]
struct State {
    transform: Affine,
    clip: Rect,
    line_width: f64,
    fills_white: bool,
    strokes_white: bool,
    font: Option<FontId>,
    font_size: f64,
    character_spacing: f64,
    word_spacing: f64,
    horizontal_scale: f64,
    leading: f64,
    rise: f64,
    hides_text: bool,
}

struct Walker<'w, 'a> {
    fonts: &'w mut Fonts<'a>,
    sheet: Sheet,
    state: State,
    text_matrix: Affine,
    line_matrix: Affine,
    path: BezPath,
    clips_to_path: bool,
    work: &'w mut usize,
}

/// An operator and its operands.
pub struct Instruction<'i, 'a> {
    pub operator: &'i [u8],
    pub last: Option<&'i Object<'a>>,
    name: Option<&'i Name<'a>>,
    pub numbers: [f64; 6],
    count: usize,
}

impl<'i, 'a> Instruction<'i, 'a> {
    pub fn new(raw: &hayro_syntax::content::Instruction<'i, 'a>) -> Self {
        let mut this = Self { operator: raw.operator, last: None, name: None, numbers: [0.0; 6], count: 0 };
        for operand in raw.operands() {
            match operand {
                Object::Number(number) if this.count < 6 => {
                    this.numbers[this.count] = number.as_f64();
                    this.count += 1;
                }
                Object::Name(name) => this.name = Some(name),
                _ => {}
            }
            this.last = Some(operand);
        }
        this
    }

    /// Adds to `path`, if this is an operator that builds one.
    pub fn extend(&self, path: &mut BezPath, transform: Affine) -> bool {
        let point = |index: usize| transform * Point::new(self.numbers[index], self.numbers[index + 1]);
        let pen = path.elements().last().map(|last| last.end_point().unwrap_or_else(|| point(0)));
        match (self.operator, pen) {
            (b"m", _) => path.move_to(point(0)),
            (b"l", Some(_)) => path.line_to(point(0)),
            (b"c", Some(_)) => path.curve_to(point(0), point(2), point(4)),
            (b"v", Some(pen)) => path.curve_to(pen, point(0), point(2)),
            (b"y", Some(_)) => path.curve_to(point(0), point(2), point(2)),
            (b"h", Some(_)) => path.close_path(),
            (b"re", _) => {
                let [x, y, width, height, ..] = self.numbers;
                path.extend(Rect::new(x, y, x + width, y + height).path_elements(0.1).map(|edge| transform * edge));
            }
            _ => return false,
        }
        true
    }

    /// Whether this sets a colour that cannot be seen on paper.
    fn is_white(&self) -> bool {
        match &self.numbers[..self.count] {
            inks @ [_, _, _, _] => inks.iter().all(|ink| *ink < 0.03),
            // One number is an amount of ink, unless it is a grey.
            [_] if !self.operator.eq_ignore_ascii_case(b"g") => false,
            lights => !lights.is_empty() && lights.iter().all(|light| *light > 0.97),
        }
    }
}

/// Reads a page, and takes the bytes of instructions that it follows from `work`. An error says why it was given up.
pub fn read<'a>(page: &Page<'a>, fonts: &mut Fonts<'a>, work: &mut usize) -> Result<Sheet, String> {
    let (width, height) = page.render_dimensions();
    let state = State {
        transform: Affine::new(page.initial_transform(true).as_coeffs()),
        clip: Rect::new(0.0, 0.0, width.into(), height.into()),
        line_width: 1.0,
        fills_white: false,
        strokes_white: false,
        font: None,
        font_size: 1.0,
        character_spacing: 0.0,
        word_spacing: 0.0,
        horizontal_scale: 1.0,
        leading: 0.0,
        rise: 0.0,
        hides_text: false,
    };
    let sheet = Sheet { width, height, ..Sheet::default() };
    let (text_matrix, line_matrix) = (Affine::IDENTITY, Affine::IDENTITY);
    let mut walker =
        Walker { fonts, sheet, state, text_matrix, line_matrix, path: BezPath::new(), clips_to_path: false, work };
    let parts: Vec<Stream> = match page.raw().get::<Array>("Contents") {
        Some(parts) => parts.iter().collect(),
        None => page.raw().get("Contents").into_iter().collect(),
    };
    if parts.is_empty() && page.raw().get_ref("Contents").is_some() && page.raw().get::<Array>("Contents").is_none() {
        return Err("its contents are missing".to_string());
    }
    let mut instructions = Vec::new();
    for part in &parts {
        instructions.extend_from_slice(&walker.decode(part)?);
        instructions.push(b'\n');
    }
    walker.follow(&instructions, page.resources(), 0)?;
    Ok(walker.sheet)
}

impl<'a> Walker<'_, 'a> {
    fn decode(&mut self, stream: &Stream<'a>) -> Result<std::borrow::Cow<'a, [u8]>, String> {
        /// What it costs to open a stream, however short.
        const OPENING: usize = 200;
        let bytes = streams::decode(stream);
        let cost = OPENING + bytes.as_ref().map_or(limits::STREAM_BYTES / 8, |bytes| bytes.len());
        let left = self.work.checked_sub(cost);
        *self.work = left.unwrap_or(0);
        left.map_or(Err("it has too many drawing instructions".to_string()), |_| bytes)
    }

    fn follow(&mut self, instructions: &[u8], resources: &Resources<'a>, depth: usize) -> Result<(), String> {
        let mut saved = Vec::new();
        let mut fonts: HashMap<Vec<u8>, Option<FontId>> = HashMap::default();
        let mut instructions = UntypedIter::new(instructions);
        while let Some(raw) = instructions.next() {
            let instruction = Instruction::new(&raw);
            // An included figure must not use up the room for the fraction bars that follow it.
            self.sheet.strokes.allowance = if depth == 0 { limits::PAGE_STROKES } else { 0 };
            match (instruction.operator, instruction.name) {
                _ if instruction.extend(&mut self.path, self.state.transform) => {}
                (b"q", _) if saved.len() > 10_000 => return Err("its contents are damaged".to_string()),
                (b"q", _) => saved.push(self.state),
                (b"Q", _) => self.state = saved.pop().unwrap_or(self.state),
                (b"Tf", Some(name)) => {
                    let load = || self.fonts.load(&resources.get_font(name)?, self.work);
                    self.state.font = *fonts.entry(name.to_vec()).or_insert_with(load);
                    self.state.font_size = instruction.numbers[0];
                }
                (b"Do", Some(name)) => {
                    if let Some(object) = resources.get_x_object(name) {
                        self.place(&object, resources, depth)?;
                    }
                }
                ([b'T', ..] | b"BT" | b"'" | b"\"", _) => self.text(&instruction),
                _ => self.graphics(&instruction),
            }
            if self.sheet.marks.len() > limits::PAGE_GLYPHS {
                return Err(format!("it has more than {} characters", limits::PAGE_GLYPHS));
            }
            if self.fonts.sorts() > limits::SORTS {
                return Err(format!("the file has more than {} different glyphs", limits::SORTS));
            }
        }
        Ok(())
    }

    /// Places a picture or a form.
    fn place(&mut self, object: &Stream<'a>, outer: &Resources<'a>, depth: usize) -> Result<(), String> {
        let dict = object.dict();
        if dict.get::<Name>("Subtype").is_none_or(|kind| kind.as_str() != "Form") {
            self.picture(object);
            return Ok(());
        }
        if depth >= limits::FORM_DEPTH {
            return Err(format!("its forms are nested more than {} deep", limits::FORM_DEPTH));
        }
        let before = self.state;
        self.state.transform *= dict.get::<[f64; 6]>("Matrix").map_or(Affine::IDENTITY, Affine::new);
        if let Some([x0, y0, x1, y1]) = dict.get::<[f64; 4]>("BBox") {
            self.state.clip =
                before.clip.intersect(self.state.transform.transform_rect_bbox(Rect::new(x0, y0, x1, y1)));
        }
        let own = dict.get::<Dict>("Resources").map(Resources::new);
        let instructions = self.decode(object)?;
        let (frame, drawn_before) = (self.state.clip, self.sheet.strokes.segments);
        self.follow(&instructions, own.as_ref().unwrap_or(outer), depth + 1)?;
        // An included figure is one form, and its labels are inside its frame.
        if self.sheet.strokes.segments >= drawn_before + 12
            && frame.area() < 0.6 * f64::from(self.sheet.width * self.sheet.height)
        {
            self.sheet.strokes.add_frame(frame);
        }
        self.state = before;
        Ok(())
    }

    fn picture(&mut self, image: &Stream) {
        let dict = image.dict();
        let area = self.state.transform.transform_rect_bbox(Rect::new(0.0, 0.0, 1.0, 1.0));
        let rows = dict.get::<u32>("Height").or(dict.get("H"));
        // Word paints a block of one colour through a soft mask.
        let soft_mask = dict.get::<Stream>("SMask").filter(|_| rows <= Some(2));
        let stencil = (type3::is_mask(image) && rows > Some(2)).then_some(image).or(soft_mask.as_ref());
        let is_small = (0.8..30.0).contains(&area.height()) && (0.8..100.0).contains(&area.width()) && *self.work > 0;
        match stencil.filter(|_| is_small).and_then(type3::bitmap) {
            Some(ink) => {
                *self.work = self.work.saturating_sub(STENCIL + 64 * ink.elements().len());
                self.sheet.strokes.add_stencil(self.state.transform * ink);
            }
            None => self.sheet.strokes.add_picture(area.intersect(self.state.clip), rows.unwrap_or(0)),
        }
    }

    fn graphics(&mut self, instruction: &Instruction) {
        match instruction.operator {
            b"cm" => self.state.transform *= Affine::new(instruction.numbers),
            b"w" => self.state.line_width = instruction.numbers[0],
            b"g" | b"rg" | b"k" | b"sc" | b"scn" | b"cs" => self.state.fills_white = instruction.is_white(),
            b"G" | b"RG" | b"K" | b"SC" | b"SCN" | b"CS" => self.state.strokes_white = instruction.is_white(),
            b"W" | b"W*" => self.clips_to_path = true,
            b"BI" => {
                if let Some(Object::Stream(image)) = instruction.last {
                    self.picture(image);
                }
            }
            b"n" | b"f" | b"F" | b"f*" | b"S" | b"s" | b"B" | b"B*" | b"b" | b"b*" => {
                self.paint(instruction.operator[0])
            }
            _ => {}
        }
    }

    fn paint(&mut self, operator: u8) {
        let stroked = b"SsBb".contains(&operator) && !self.state.strokes_white;
        let filled = b"fFBb".contains(&operator) && !self.state.fills_white;
        let bounds = self.path.control_box();
        if (stroked || filled) && bounds.is_finite() && bounds.overlaps(self.state.clip) {
            let pen = self.state.line_width * self.state.transform.determinant().abs().sqrt();
            self.sheet.strokes.add_path(&self.path, stroked.then_some(pen));
        }
        if std::mem::take(&mut self.clips_to_path) {
            self.state.clip = self.state.clip.intersect(bounds);
        }
        self.path.truncate(0);
    }

    fn text(&mut self, instruction: &Instruction) {
        let [first, second, ..] = instruction.numbers;
        match instruction.operator {
            b"BT" => (self.text_matrix, self.line_matrix) = (Affine::IDENTITY, Affine::IDENTITY),
            b"Tm" => {
                (self.text_matrix, self.line_matrix) =
                    (Affine::new(instruction.numbers), Affine::new(instruction.numbers))
            }
            b"Td" => self.next_line(first, second),
            b"TD" => {
                self.state.leading = -second;
                self.next_line(first, second);
            }
            b"T*" | b"'" => self.next_line(0.0, -self.state.leading),
            b"\"" => {
                (self.state.word_spacing, self.state.character_spacing) = (first, second);
                self.next_line(0.0, -self.state.leading);
            }
            b"Tc" => self.state.character_spacing = first,
            b"Tw" => self.state.word_spacing = first,
            b"Tz" => self.state.horizontal_scale = first / 100.0,
            b"TL" => self.state.leading = first,
            b"Ts" => self.state.rise = first,
            b"Tr" => self.state.hides_text = first as u8 % 4 == 3,
            _ => {}
        }
        match instruction.last {
            Some(Object::String(string)) => self.show(string.as_bytes()),
            Some(Object::Array(parts)) => parts.iter::<Object>().for_each(|part| match part {
                Object::String(string) => self.show(string.as_bytes()),
                Object::Number(back) => self.advance(-back.as_f64() / 1000.0 * self.state.font_size),
                _ => {}
            }),
            _ => {}
        }
    }

    fn next_line(&mut self, x: f64, y: f64) {
        self.line_matrix *= Affine::translate((x, y));
        self.text_matrix = self.line_matrix;
    }

    fn advance(&mut self, distance: f64) {
        self.text_matrix *= Affine::translate((distance * self.state.horizontal_scale, 0.0));
    }

    fn show(&mut self, mut bytes: &[u8]) {
        let state = self.state;
        let Some(font) = state.font else {
            self.sheet.has_unreadable_font |= !bytes.is_empty();
            return;
        };
        let sized = Affine::new([state.font_size * state.horizontal_scale, 0.0, 0.0, state.font_size, 0.0, state.rise]);
        while !bytes.is_empty() && self.sheet.marks.len() <= limits::PAGE_GLYPHS && self.fonts.sorts() <= limits::SORTS
        {
            let transform = state.transform * self.text_matrix * sized;
            let is_inverted = transform.determinant() > 0.0;
            let shown = self.fonts.show(font, bytes, is_inverted, |program| type3::trace(program, self.work));
            let extent = transform.transform_rect_bbox(Rect::new(0.0, -0.2, shown.advance, 0.7));
            match shown.sort {
                _ if state.hides_text => self.sheet.hidden_glyphs += 1,
                Some(sort) if transform.is_finite() && extent.inflate(2.0, 2.0).overlaps(state.clip) => {
                    self.sheet.marks.push(Mark { sort, transform: transform.as_coeffs().map(|entry| entry as f32) });
                }
                _ => {}
            }
            let space = if shown.length == 1 && bytes[0] == b' ' { state.word_spacing } else { 0.0 };
            self.advance(shown.advance * state.font_size + state.character_spacing + space);
            bytes = bytes.get(shown.length..).unwrap_or_default();
        }
    }
}
