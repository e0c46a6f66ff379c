//! Limits on the work that a PDF may cause. docs/pdf.md lists them.

pub const PAGES: usize = 2_000;
/// Bytes that one stream may inflate to.
pub const STREAM_BYTES: usize = 64 << 20;
/// Bytes of drawing instructions that are followed for one page, and for all of them. A form counts each time.
pub const PAGE_WORK: usize = 64 << 20;
pub const DOCUMENT_WORK: usize = 512 << 20;
/// Forms within forms.
pub const FORM_DEPTH: usize = 16;
/// Glyphs on one page, and on all of them.
pub const PAGE_GLYPHS: usize = 30_000;
pub const DOCUMENT_GLYPHS: usize = 2_000_000;
/// Different fonts in a document. The text in further ones is not read.
pub const FONTS: usize = 3_000;
/// Different glyphs in a document.
pub const SORTS: usize = 30_000;
/// Straight lines and other drawings that are kept for one page. More make the whole of them one figure.
pub const PAGE_STROKES: usize = 3_000;
/// Comparisons of one thing on a page with another.
pub const LAYOUT_WORK: usize = 30_000_000;
/// Fractions, roots and matrices within one another, and scripts on scripts.
pub const NESTING: usize = 24;
