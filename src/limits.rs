//! Hard limits on input. Each is far above any real paper; docs/limits.md lists them.

/// Bytes in one text file, and in all the files that a LaTeX document includes.
pub const FILE_BYTES: usize = 16 << 20;
/// Bytes in a document that may hold pictures: PDF, Word, HTML or a notebook.
pub const DOCUMENT_BYTES: usize = 256 << 20;
/// Bytes that one part of a Word file may unpack to.
pub const UNPACKED_BYTES: usize = 48 << 20;
/// Elements and texts in an XML, HTML or Markdown document.
pub const ELEMENTS: usize = 1_500_000;
/// Attributes of one XML element.
pub const ATTRIBUTES: usize = 500;
/// Files and packages that a LaTeX document asks for, counting repeats.
pub const INCLUDED_FILES: usize = 5_000;
/// Warnings that are kept about one document.
pub const WARNINGS: usize = 50;
/// Depth of brackets, powers and LaTeX groups in one formula.
pub const NESTING: usize = 100;
/// Size of an exponent written as a number, in a power or after the `e` of a decimal.
pub const EXPONENT: u32 = 10_000;
/// Characters in one number.
pub const DIGITS: usize = 1_000;
/// States in one model, and rows in one matrix.
pub const STATES: usize = 300;
/// Parameters, definitions and other names in one paper.
pub const NAMES: usize = 5_000;
/// Claims in one paper.
pub const CLAIMS: usize = 5_000;
/// Tokens that LaTeX macros may expand to, bytes that XML entities may, and nodes that SBML functions may.
pub const EXPANSION: usize = 2 << 20;
/// Depth of elements in an XML file.
pub const XML_DEPTH: usize = 1_000;
/// Depth of LaTeX macros, `\input` files and SBML function calls.
pub const EXPANSION_DEPTH: usize = 32;
/// Bytes of stack for each thread, which is ample for walking the deepest formula by recursion.
pub const STACK: usize = 32 << 20;
