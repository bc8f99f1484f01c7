//! Finds a key that a JSON object has twice. Parsers keep the last, where a person may have read the first.

use std::borrow::Cow;

use lowball_exact::canonical_name;
use lowball_model::input::normalise_key;

/// A key, with its quotes, that repeats an earlier one of its object in this valid JSON text. Spellings that lowball
/// reads alike, such as `max-size` and `Max_Size`, are one key.
///
/// It takes one pass, and holds only the keys of the objects that are open.
pub fn repeated_key(json: &str) -> Option<&str> {
    let bytes = json.as_bytes();
    // The keys of the open objects, each as it is read and as it is written, and where those of each object start.
    let mut keys: Vec<(Cow<str>, &str)> = Vec::new();
    let mut starts: Vec<usize> = Vec::new();
    let (mut at, mut last_string) = (0, "");
    while let Some(byte) = bytes.get(at) {
        match byte {
            b'"' => {
                let start = at;
                at += 1;
                while *bytes.get(at)? != b'"' {
                    at += if bytes[at] == b'\\' { 2 } else { 1 };
                }
                last_string = &json[start..=at];
            }
            b':' => {
                let in_model = keys[..*starts.last()?].last().is_some_and(|(parent, _)| parent == "model");
                keys.push((as_read(last_string, in_model), last_string));
            }
            b'{' => starts.push(keys.len()),
            b'}' => {
                let start = starts.pop()?;
                keys[start..].sort_by(|a, b| (a.0.len(), &a.0).cmp(&(b.0.len(), &b.0)));
                if let Some(pair) = keys[start..].windows(2).find(|pair| pair[0].0 == pair[1].0) {
                    return Some(pair[1].1);
                }
                keys.truncate(start);
            }
            _ => {}
        }
        at += 1;
    }
    None
}

/// Outside a model a key may be a user's name, and `a_b` is not `ab`.
fn as_read(quoted: &str, in_model: bool) -> Cow<'_, str> {
    let plain = quoted.trim_matches('"');
    if plain.bytes().all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit()) {
        return plain.into();
    }
    let key: String = serde_json::from_str(quoted).unwrap_or_else(|_| plain.to_owned());
    if in_model { normalise_key(&key).replace('-', "") } else { canonical_name(&key).replace('-', "_") }.into()
}
