//! A TOML file as a tree of entries that remember their lines.

use std::path::Path;

use lowball_exact::{Bindings, Expr, Real, canonical_name};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::text::check_length;
use super::{InputError, Place, expression, normalise_key, number, read_text, relaxed, unknown};

/// A value in a TOML file: a text, a list or a table. Numbers and truth values are texts, exactly as typed, and
/// need no quotes. Keys are matched through [`normalise_key`].
#[derive(Clone, Debug)]
pub struct Entry {
    key: String,
    typed_key: String,
    place: Place,
    value: Value,
}

#[derive(Clone, Debug)]
enum Value {
    Text(String),
    List(Vec<Entry>),
    Table(Vec<Entry>),
}

/// Maps offsets in the strict text to the lines that the user typed.
struct Lines<'a> {
    file: &'a str,
    typed: Vec<&'a str>,
    ends: Vec<usize>,
}

impl Lines<'_> {
    fn place(&self, offset: usize) -> Place {
        let index = self.ends.partition_point(|end| *end < offset);
        Place::new(self.file, index + 1, self.typed.get(index).unwrap_or(&""))
    }

    fn table(&self, table: &DeTable) -> Result<Value, InputError> {
        let mut entries: Vec<Entry> = Vec::new();
        let mut seen = std::collections::HashSet::new();
        for (key, value) in table {
            let entry = self.entry(key.get_ref(), key.span().start, value)?;
            if !seen.insert(normalise_key(&canonical_name(&entry.typed_key))) {
                return Err(entry.error("this key is given twice"));
            }
            entries.push(entry);
        }
        Ok(Value::Table(entries))
    }

    fn entry(&self, key: &str, offset: usize, value: &Spanned<DeValue>) -> Result<Entry, InputError> {
        let place = self.place(offset);
        let value = match value.get_ref() {
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Table(table) => self.table(table)?,
            DeValue::Array(values) => {
                Value::List(values.iter().map(|v| self.entry(key, v.span().start, v)).collect::<Result<_, _>>()?)
            }
            _ => return Err(InputError::new("this value cannot be read").at(&place)),
        };
        Ok(Entry { key: normalise_key(key), typed_key: key.to_owned(), place, value })
    }
}

impl Entry {
    /// Reads a file as a table.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        Self::parse(&path.display().to_string(), &read_text(path)?)
    }

    /// Parses the text of the named file as a table.
    pub fn parse(file: &str, text: &str) -> Result<Self, InputError> {
        check_length(file, text.len())?;
        let strict = relaxed::to_strict(text);
        let ends = strict.match_indices('\n').map(|(at, _)| at).collect();
        let lines = Lines { file, typed: text.lines().collect(), ends };
        let table = DeTable::parse(&strict).map_err(|error| {
            InputError::new(format!("the file is not valid TOML: {}", error.message()))
                .at(&lines.place(error.span().map_or(0, |span| span.start)))
                .with_help("write one `key = value` per line, and start comments with #")
        })?;
        let value = lines.table(table.get_ref())?;
        Ok(Self { key: String::new(), typed_key: String::new(), place: lines.place(0), value })
    }

    /// The normalised key. Members of a list have the list's key.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// The key as it was typed.
    pub fn typed_key(&self) -> &str {
        &self.typed_key
    }

    /// Where the entry starts.
    pub fn place(&self) -> &Place {
        &self.place
    }

    /// An error about this entry.
    pub fn error(&self, message: impl Into<String>) -> InputError {
        self.blame(InputError::new(message))
    }

    /// Adds this entry's key and place to an error.
    pub fn blame(&self, error: InputError) -> InputError {
        if self.key.is_empty() { error } else { error.about(format!("`{}`", self.typed_key)) }.at(&self.place)
    }

    /// Whether the entry is a table.
    pub fn is_table(&self) -> bool {
        matches!(self.value, Value::Table(_))
    }

    /// The text of a single value.
    pub fn text(&self) -> Result<&str, InputError> {
        match &self.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.error("expected a single value, not a list or a table")),
        }
    }

    /// The value as an expression.
    pub fn expression(&self) -> Result<Expr, InputError> {
        expression(self.text()?).map_err(|error| self.blame(error))
    }

    /// The value as a number.
    pub fn number(&self, bindings: &Bindings) -> Result<Real, InputError> {
        number(self.text()?, bindings).map_err(|error| self.blame(error))
    }

    /// The members of a list. Anything else counts as a list of one.
    pub fn list(&self) -> &[Self] {
        match &self.value {
            Value::List(members) => members,
            _ => std::slice::from_ref(self),
        }
    }

    /// The entries of a table, in the file's order.
    pub fn entries(&self) -> Result<&[Self], InputError> {
        match &self.value {
            Value::Table(entries) => Ok(entries),
            _ => Err(self.error("expected a table of `key = value` entries")),
        }
    }

    /// The entry of a table with this normalised key.
    pub fn get(&self, key: &str) -> Option<&Self> {
        self.entries().ok()?.iter().find(|entry| entry.key == key)
    }

    /// Like [`Entry::get`], but a missing key is an error.
    pub fn require(&self, key: &str) -> Result<&Self, InputError> {
        self.get(key).ok_or_else(|| self.error(format!("the key `{key}` is missing")))
    }

    /// Refuses a table with any other key, and suggests the nearest.
    pub fn allow_only(&self, keys: &[&str]) -> Result<(), InputError> {
        match self.entries()?.iter().find(|entry| !keys.contains(&entry.key())) {
            Some(entry) => Err(unknown("key", &entry.typed_key, keys).at(&entry.place)),
            None => Ok(()),
        }
    }

    /// Refuses `2e-1` anywhere within the entry. This is for a file in which `e` is a name.
    pub fn check_exponents(&self) -> Result<(), InputError> {
        match &self.value {
            Value::Text(text) => super::check_exponents(text).map_err(|error| self.blame(error)),
            Value::List(inner) | Value::Table(inner) => inner.iter().try_for_each(Self::check_exponents),
        }
    }

    /// The table's `version`, which is 1 if absent. Refuses one above `newest`.
    pub fn check_version(&self, newest: u32) -> Result<u32, InputError> {
        let Some(entry) = self.get("version") else { return Ok(1) };
        let version = entry.number(&Bindings::new())?;
        (1..=newest).find(|known| Real::from(*known) == version).ok_or_else(|| {
            entry
                .error(format!("format version {version} is unknown"))
                .with_help(format!("this lowball reads up to version {newest}"))
        })
    }
}
