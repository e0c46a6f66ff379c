//! A document's bytes to text. Unlike a paper file, a document is not refused for a stray byte.

use crate::limits;
use crate::paper::{InputError, decode};
use encoding_rs::{Encoding, WINDOWS_1252};
use std::io::Read;
use std::path::Path;

pub struct Decoded {
    pub text: String,
    /// What was repaired.
    pub warning: Option<String>,
}

pub fn read_limited(path: &Path, limit: usize) -> Result<Vec<u8>, InputError> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(limit as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| InputError::new(format!("cannot read the file: {error}")))?;
    if bytes.len() > limit {
        return Err(InputError::new(format!("the file is over the limit of {} MiB", limit >> 20)));
    }
    Ok(bytes)
}

/// UTF-16 by its mark, or else UTF-8 with any other bytes taken to be Windows-1252.
pub fn repaired(bytes: &[u8]) -> Decoded {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((encoding_rs::UTF_8, 0));
    let (mut text, mut first_stray) = (String::with_capacity(bytes.len()), None);
    if encoding.is_ascii_compatible() {
        for chunk in bytes[mark..].utf8_chunks() {
            text.push_str(chunk.valid());
            first_stray = first_stray.or((!chunk.invalid().is_empty()).then_some(text.len()));
            text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
        }
    } else {
        text.push_str(&encoding.decode(bytes).0);
        first_stray = text.find(char::REPLACEMENT_CHARACTER);
    }
    let line = first_stray.or(text.find('\0')).map(|offset| 1 + text[..offset].matches('\n').count());
    let warning = line
        .map(|line| format!("line {line} has a byte that is not {} text; its character was guessed", encoding.name()));
    Decoded { text, warning }
}

/// As [`decode`], but with stray bytes repaired.
pub fn decoded(bytes: &[u8]) -> Result<Decoded, InputError> {
    decode(bytes).map(|text| Decoded { text, warning: None }).or_else(|refusal| {
        let Decoded { text, warning } = repaired(bytes);
        let controls = text.chars().filter(|c| c.is_control() && !c.is_whitespace()).count();
        if bytes.len() > limits::FILE_BYTES || controls > 1 + text.len() / 200 {
            return Err(refusal);
        }
        Ok(Decoded { text: decode(text.replace('\0', " ").as_bytes()).map_err(|_| refusal)?, warning })
    })
}

/// For the formats that may embed their pictures, and so be larger than any text.
pub fn decoded_with_pictures(bytes: &[u8]) -> Result<Decoded, InputError> {
    if bytes.len() > limits::FILE_BYTES { Ok(repaired(bytes)) } else { decoded(bytes) }
}
