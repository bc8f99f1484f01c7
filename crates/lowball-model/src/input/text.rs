//! The one place where bytes become text.

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::InputError;

/// The most that a file typed by a person may hold.
const MAX_TYPED_BYTES: u64 = 4 << 20;

/// Reads a typed file of at most 4 MiB through [`decode_text`].
pub fn read_text(path: &Path) -> Result<String, InputError> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_TYPED_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| InputError::new(format!("cannot read {}: {error}", path.display())))?;
    check_length(path.display(), bytes.len())?;
    decode_text(bytes).map_err(|error| error.about(path.display()))
}

pub(super) fn check_length(file: impl Display, bytes: usize) -> Result<(), InputError> {
    if bytes as u64 > MAX_TYPED_BYTES {
        return Err(InputError::new(format!("{file} is larger than the limit of 4 MiB")));
    }
    Ok(())
}

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and turns every line ending into `\n`.
/// A Markdown fence around the text is dropped. A legacy code page is refused, because its bytes do not say which
/// one it is.
pub fn decode_text(bytes: Vec<u8>) -> Result<String, InputError> {
    let mut text = match bytes.as_slice() {
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => utf32(&bytes, u32::from_le_bytes)?,
        [0, 0, ..] => utf32(&bytes, u32::from_be_bytes)?,
        [0xff, 0xfe, ..] | [_, 0, ..] => utf16(&bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, _, ..] => utf16(&bytes, u16::from_be_bytes)?,
        _ => String::from_utf8(bytes).map_err(|error| {
            let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
            let line = 1 + valid.iter().filter(|byte| **byte == b'\n').count();
            InputError::new(format!("line {line} is not UTF-8 text")).with_help("save the file as UTF-8")
        })?,
    };
    if text.contains('\u{feff}') {
        text = text.replace('\u{feff}', "");
    }
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    text.truncate(text.trim_end_matches(['\u{1a}', '\0']).len());
    Ok(without_fence(&text).unwrap_or(text))
}

/// The inside of a Markdown code block that is the whole text, with its lines where they were.
fn without_fence(text: &str) -> Option<String> {
    let (before, block) = text.trim_end().strip_suffix("\n```")?.split_once("```")?;
    before.trim().is_empty().then(|| format!("{before}{}\n", &block[block.find('\n').unwrap_or(block.len())..]))
}

fn not_text() -> InputError {
    InputError::new("the file is not text, or is cut short").with_help("save the file as UTF-8")
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, InputError> {
    let (units, []) = bytes.as_chunks() else { return Err(not_text()) };
    char::decode_utf16(units.iter().copied().map(unit)).collect::<Result<_, _>>().map_err(|_| not_text())
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, InputError> {
    let (units, []) = bytes.as_chunks() else { return Err(not_text()) };
    units.iter().map(|bytes| char::from_u32(unit(*bytes))).collect::<Option<_>>().ok_or_else(not_text)
}
