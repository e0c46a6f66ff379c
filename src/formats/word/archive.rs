//! The zip archive that a Word file is. Only the parts that are needed are unpacked, and only up to a limit.

use crate::formats::markup::tree::Element;
use crate::formats::markup::xml;
use crate::formats::text::repaired;
use crate::limits;
use crate::paper::InputError;
use std::io::{Cursor, Read};
use zip::ZipArchive;
use zip::result::ZipError;

pub struct Archive<'b>(ZipArchive<Cursor<&'b [u8]>>);

fn damaged(cause: impl std::fmt::Display) -> InputError {
    InputError::new(format!("the Word file is damaged: {cause}")).hint("open it in Word, and save it again as .docx")
}

impl<'b> Archive<'b> {
    pub fn open(bytes: &'b [u8]) -> Result<Self, InputError> {
        ZipArchive::new(Cursor::new(bytes)).map(Self).map_err(damaged)
    }

    /// The root element of a part, if there is such a part.
    pub fn part(&mut self, name: &str) -> Result<Option<Element>, InputError> {
        let file = match self.0.by_name(name) {
            Err(ZipError::FileNotFound) => return Ok(None),
            file => file.map_err(damaged)?,
        };
        // The size that the archive states is not trusted.
        let mut bytes = Vec::new();
        file.take(limits::UNPACKED_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(damaged)?;
        if bytes.len() > limits::UNPACKED_BYTES {
            return Err(InputError::new(format!(
                "`{name}` unpacks to over the limit of {} MiB",
                limits::UNPACKED_BYTES >> 20
            )));
        }
        let parsed = xml::parse(&repaired(&bytes).text, false);
        parsed.map(|xml| Some(xml.root)).map_err(|error| InputError::new(format!("in `{name}`, {}", error.message)))
    }
}
