//! A document's bytes to text. Unlike a paper file, a document is not refused for a stray byte.

use crate::limits;
use crate::paper::{InputError, decode};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use std::io::Read;
use std::path::Path;
use unicode_normalization::{UnicodeNormalization, is_nfc};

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
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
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

/// The older encoding that XML, HTML or LaTeX's `inputenc` names near the start.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(4_096)]);
    let after =
        |key: &str| head.split_once(key)?.1.trim_start_matches(['"', '\'']).split(['"', '\'', '>', ' ', ';']).next();
    let option = || head.split_once("]{inputenc}")?.0.rsplit('[').next();
    let label = after("encoding=").or_else(|| after("charset=")).or_else(option)?;
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.is_ascii_compatible() && *encoding != UTF_8)
}

/// With Unix line ends and composed accents. Wide spaces stay, since they set formulas apart.
pub fn composed(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{feff}', '\u{200b}'], "");
    if is_nfc(&text) { text } else { text.nfc().collect() }
}

/// Text in any encoding that [`decode`] reads or that the file declares, with stray bytes repaired.
pub fn decoded(bytes: &[u8]) -> Result<Decoded, InputError> {
    let may_be_text = bytes.len() <= limits::FILE_BYTES && !bytes.contains(&0);
    if let Some(text) = std::str::from_utf8(bytes).ok().filter(|_| may_be_text) {
        return Ok(Decoded { text: composed(text), warning: None });
    }
    let is_legacy = may_be_text && Encoding::for_bom(bytes).is_none();
    if let Some(encoding) = declared(bytes).filter(|_| is_legacy) {
        return Ok(Decoded { text: composed(&encoding.decode(bytes).0), warning: None });
    }
    let warning = is_legacy.then(|| repaired(bytes).warning).flatten();
    decode(bytes).map(|text| Decoded { text, warning }).or_else(|refusal| {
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
