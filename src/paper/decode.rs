//! Bytes to text. Every input passes through here.

use super::InputError;
use crate::limits;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::Read;
use std::path::Path;
use unicode_normalization::UnicodeNormalization;

pub fn read_text(path: &Path) -> Result<String, InputError> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| InputError::new(format!("cannot read the file: {error}")))?;
    decode(&bytes)
}

/// The encoding that an XML declaration names.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.utf8_chunks().next()?.valid().strip_prefix("<?xml")?.split_once("?>")?.0;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.is_ascii_compatible() && *encoding != UTF_8)
}

/// Without a byte-order mark, UTF-16 shows itself by the zero half of each ASCII character.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let zeros = |offset: usize| bytes.iter().skip(offset).step_by(2).filter(|byte| **byte == 0).count();
    match () {
        () if zeros(1) * 4 > bytes.len() => UTF_16LE,
        () if zeros(0) * 4 > bytes.len() => UTF_16BE,
        () if std::str::from_utf8(bytes).is_ok() => UTF_8,
        () => declared(bytes).unwrap_or(WINDOWS_1252),
    }
}

/// Whether some of the bytes are UTF-8 for accented or Greek letters, punctuation or mathematical signs.
fn is_partly_utf8(bytes: &[u8]) -> bool {
    bytes.utf8_chunks().any(|chunk| chunk.valid().chars().any(|c| matches!(c, 'À'..='ÿ' | 'Α'..='ω' | '‐'..='⋿')))
}

/// UTF-8, UTF-16 or Windows-1252, as composed text with Unix line ends and ordinary spaces.
pub fn decode(bytes: &[u8]) -> Result<String, InputError> {
    if bytes.len() > limits::FILE_BYTES {
        return Err(InputError::new(format!("the file is over the limit of {} MiB", limits::FILE_BYTES >> 20)));
    }
    let (text, encoding, damaged) = guess(bytes).decode(bytes);
    let advice = "save the file as UTF-8";
    if text.contains('\0') || text.starts_with("%PDF") {
        return Err(InputError::new("this is not a text file").hint("give a paper file, or LaTeX, Markdown or SBML"));
    } else if damaged {
        let line = 1 + text.split('\u{fffd}').next().unwrap_or("").matches('\n').count();
        return Err(InputError::new(format!("line {line} is not valid {}", encoding.name())).hint(advice));
    } else if encoding == WINDOWS_1252 && is_partly_utf8(bytes) {
        let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        let line = 1 + valid.matches('\n').count();
        return Err(InputError::new(format!("line {line} is not UTF-8, though other lines are")).hint(advice));
    }
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    if text.is_ascii() {
        return Ok(text);
    }
    let plain_space = |c: char| if c.is_whitespace() && !c.is_ascii() { ' ' } else { c };
    Ok(text.nfc().filter(|c| !matches!(c, '\u{feff}' | '\u{200b}')).map(plain_space).collect())
}
