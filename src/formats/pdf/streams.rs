//! Guards against streams that inflate without end, since the PDF library would inflate them whole.

use super::limits::STREAM_BYTES;
use flate2::read::{DeflateDecoder, ZlibDecoder};
use hayro_syntax::Filter;
use hayro_syntax::object::Stream;
use std::borrow::Cow;
use std::io::{self, Read};

/// The most that a filter can multiply a length by.
fn greatest_growth(filter: Filter) -> usize {
    match filter {
        Filter::FlateDecode => 1_032,
        Filter::LzwDecode => 2_731,
        Filter::RunLengthDecode => 64,
        Filter::Ascii85Decode => 4,
        _ => 1,
    }
}

/// The length that `data` inflates to, counted until it is past the limit. Nothing is kept.
fn inflated_length(data: &[u8]) -> usize {
    fn count(mut source: impl Read) -> usize {
        let (mut length, mut buffer) = (0, [0; 1 << 15]);
        while length <= STREAM_BYTES
            && let io::Result::Ok(more @ 1..) = source.read(&mut buffer)
        {
            length += more;
        }
        length
    }
    // The library forgives a header that is missing or wrong.
    match count(ZlibDecoder::new(data)) {
        0 => count(DeflateDecoder::new(data)).max(count(DeflateDecoder::new(data.get(2..).unwrap_or_default()))),
        length => length,
    }
}

/// About how long the stream is when it is decoded, or `None` if it could be past the limit.
pub fn length_within_limit(stream: &Stream) -> Option<usize> {
    /// What real data grows by.
    const USUAL_GROWTH: usize = 4;
    let (data, filters) = (stream.raw_data(), stream.filters());
    let fits = |length: usize, filters: &[Filter]| {
        filters.iter().fold(length, |length, filter| length.saturating_mul(greatest_growth(*filter))) <= STREAM_BYTES
    };
    match filters.as_slice() {
        _ if fits(data.len(), &filters) => Some(data.len() * USUAL_GROWTH),
        [Filter::FlateDecode, rest @ ..] => Some(inflated_length(&data)).filter(|length| fits(*length, rest)),
        // These cannot be measured first, and are held to a size that real pages keep to.
        [Filter::LzwDecode] | [Filter::Ascii85Decode | Filter::AsciiHexDecode, _] if data.len() < 256 << 10 => {
            Some(data.len() * USUAL_GROWTH)
        }
        _ => None,
    }
}

/// The decoded bytes, or why there are none.
pub fn decode<'a>(stream: &Stream<'a>) -> Result<Cow<'a, [u8]>, String> {
    if length_within_limit(stream).is_none() {
        return Err(format!("it inflates to more than {} MiB", STREAM_BYTES >> 20));
    }
    stream.decoded_data().map_err(|_| "its contents are damaged".to_string())
}

/// Whether the streams that hold the file's own tables are within the limit. They are inflated as the file is opened.
pub fn tables_are_within_limit(file: &[u8]) -> bool {
    let mut left = STREAM_BYTES;
    let slashes = file.iter().enumerate().filter(|(_, byte)| **byte == b'/').map(|(at, _)| &file[at + 1..]);
    slashes.filter(|rest| rest.starts_with(b"ObjStm") || rest.starts_with(b"XRef")).all(|rest| {
        let Some(keyword) = rest.windows(6).take(1_000).position(|word| word == b"stream") else { return true };
        let length = inflated_length(rest[keyword + 6..].trim_ascii_start());
        left.checked_sub(length).map(|less| left = less).is_some()
    })
}
