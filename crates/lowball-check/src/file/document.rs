//! Reading files that may be large or compressed. Each is opened and read once, so it may be a pipe.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use lowball_model::InputError;
use lowball_model::input::{Place, decode_text};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::file::repeated_key;

/// The most that a file may hold once it is unpacked.
const MAX_BYTES: u64 = 4 << 30;
/// What a file may unpack to, as a multiple of its own size. Certificates reach about 50.
const MAX_EXPANSION: u64 = 500;

/// A file as text, with the `format` that it declares if it is JSON.
#[derive(Clone, Debug)]
pub struct Document {
    name: String,
    text: String,
    header: Header,
}

#[derive(Clone, Debug, Default, Deserialize)]
struct Header {
    format: Option<String>,
    version: Option<Value>,
}

impl Document {
    /// Reads a file in any Unicode encoding, unpacking gzip and xz.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        let name = path.display().to_string();
        let bytes = File::open(path).and_then(|file| read_unpacked(&file));
        Self::from_bytes(&name, bytes.map_err(|error| InputError::new(format!("cannot read {name}: {error}")))?)
    }

    pub(crate) fn from_bytes(name: &str, bytes: Vec<u8>) -> Result<Self, InputError> {
        Self::from_text(name, decode_text(bytes).map_err(|error| error.about(name))?)
    }

    /// Wraps the text of the named file. Text that starts like JSON must be whole JSON with a `format`, and with
    /// no [repeated key](repeated_key).
    pub fn from_text(name: &str, text: String) -> Result<Self, InputError> {
        let mut document = Self { name: name.to_owned(), text, header: Header::default() };
        if document.text.trim().is_empty() {
            return Err(InputError::new(format!("{name} is empty")));
        }
        if document.text.trim_start().starts_with('{') {
            document.header = document.parse_json()?;
            if let Some(key) = repeated_key(&document.text) {
                let error = InputError::new(format!("the key {key} is given twice")).at(&document.place_of(key));
                return Err(error.with_help("keep the one that is meant"));
            }
            if document.format().is_none() {
                return Err(InputError::new(format!("{name} has no `format` key, so it is not a certificate"))
                    .with_help("certificates are written with -o FILE; the output of --json is only a summary"));
            }
        }
        if document.format().is_none() && document.first_line().is_some_and(|line| line.starts_with('{')) {
            return Err(InputError::new("JSON has no comments")
                .at(&document.place(1))
                .with_help("use the key `title`"));
        }
        Ok(document)
    }

    /// The name for messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The `format` of a JSON file; `None` for any other file.
    pub fn format(&self) -> Option<&str> {
        self.header.format.as_deref()
    }

    /// Whether the file is a DOT graph, as a bin-stretching proof in the `.gen` format is.
    pub fn is_gen(&self) -> bool {
        self.first_line().is_some_and(|line| {
            line.split_whitespace().take(2).any(|word| word.eq_ignore_ascii_case("digraph")) && line.ends_with('{')
        })
    }

    /// The first line that is neither blank nor a comment.
    fn first_line(&self) -> Option<&str> {
        self.text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with(['#', '/']))
    }

    /// Refuses another format, or a version above `newest`. Returns the version.
    pub fn expect_format(&self, format: &str, newest: u64) -> Result<u64, InputError> {
        let name = &self.name;
        match self.format() {
            Some(found) if found == format => {}
            Some(found) => return Err(InputError::new(format!("{name} is a `{found}` file, not a `{format}` file"))),
            None => return Err(InputError::new(format!("{name} is not a `{format}` file: it is not a JSON object"))),
        }
        let stated = self.header.version.as_ref().unwrap_or(&Value::Null);
        let version = whole_number(stated).map(u64::from);
        version.filter(|version| (1..=newest).contains(version)).ok_or_else(|| {
            InputError::new(format!("{name} has the unknown format version {stated}"))
                .with_help(format!("this lowball reads up to version {newest}"))
        })
    }

    /// Deserialises the text, with an error that shows the line.
    pub fn parse_json<T: DeserializeOwned>(&self) -> Result<T, InputError> {
        serde_json::from_str(&self.text).map_err(|error| json_error(self, &error))
    }

    /// The line on which a slice of the text starts.
    pub(crate) fn place_of(&self, part: &str) -> Place {
        let offset = part.as_ptr().addr().saturating_sub(self.text.as_ptr().addr());
        self.place(1 + self.text.bytes().take(offset).filter(|byte| *byte == b'\n').count())
    }

    pub(crate) fn place(&self, line: usize) -> Place {
        Place::new(&self.name, line, self.text.lines().nth(line.saturating_sub(1)).unwrap_or(""))
    }
}

/// Accepts `1`, `1.0` and `"1"`, as other programs may write any of them.
pub(crate) fn whole_number(value: &Value) -> Option<u32> {
    let number: f64 = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok())?;
    Some(number as u32).filter(|whole| f64::from(*whole) == number)
}

pub(crate) fn json_error(document: &Document, error: &serde_json::Error) -> InputError {
    let described = if error.is_eof() {
        InputError::new("the file is truncated: it ends before its JSON does").with_help("copy or write it again")
    } else {
        InputError::new(error.to_string())
    };
    described.at(&document.place(error.line()))
}

pub(crate) fn read_unpacked(file: &File) -> io::Result<Vec<u8>> {
    let metadata = file.metadata()?;
    let too_large = |limit: u64| io::Error::other(format!("it holds more than the limit of {limit} bytes"));
    if metadata.len() > MAX_BYTES {
        return Err(too_large(MAX_BYTES));
    }
    // A pipe or a device has no length, so it gets the allowance of a small file.
    let limit = (metadata.len() * MAX_EXPANSION).clamp(256 << 20, MAX_BYTES);
    // A pipe may hand over less than a whole signature at a time.
    let mut signature = Vec::new();
    file.take(6).read_to_end(&mut signature)?;
    let file = BufReader::new(signature.as_slice().chain(file));
    let reader: Box<dyn Read> = match signature[..] {
        [0x1f, 0x8b, ..] => Box::new(flate2::bufread::MultiGzDecoder::new(file)),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => Box::new(lzma_rust2::XzReader::new(file, true)),
        _ => Box::new(file),
    };
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    reader.take(limit + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit { Err(too_large(limit)) } else { Ok(bytes) }
}
