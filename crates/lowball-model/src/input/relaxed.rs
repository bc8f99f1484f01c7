//! Turns TOML as people type it into strict TOML with the same lines, in which every scalar is a string.
//!
//! It accepts bare values (`largest = 2/3`), keys with spaces or Greek letters, curly quotes, odd spaces and TeX.
//! Quoting every number also keeps `0.65` from passing through a float.

use super::escapes::protect_tex;
use super::split_list;

const CURLY_QUOTES: [char; 6] = ['“', '”', '„', '‘', '’', '‚'];

pub(super) fn to_strict(text: &str) -> String {
    let mut strict = String::with_capacity(text.len() * 2);
    let mut open: Vec<char> = Vec::new();
    let mut in_value = false;
    let mut rest = text;
    while let Some(c) = rest.chars().next() {
        let mut length = c.len_utf8();
        match c {
            '\n' => {
                in_value &= !open.is_empty();
                strict.push(c);
            }
            _ if c.is_whitespace() || c == '\u{200b}' => strict.push(' '),
            '#' => length = rest.find('\n').unwrap_or(rest.len()),
            '"' => {
                length = quoted_length(rest, c);
                strict.push_str(&protect_tex(&rest[..length]));
            }
            '\'' => {
                length = quoted_length(rest, c);
                strict.push_str(&rest[..length]);
            }
            _ if CURLY_QUOTES.contains(&c) => {
                let line = rest[length..].lines().next().unwrap_or("");
                let inner = line.split_once(CURLY_QUOTES).map_or(line, |(inner, _)| inner);
                length += inner.len() + line[inner.len()..].chars().next().map_or(0, char::len_utf8);
                push_quoted(&mut strict, inner);
            }
            '[' if in_value && let Some(list) = bare_list(rest) => {
                length = list.len();
                strict.push_str(&serde_json::Value::from(split_list(list)).to_string());
            }
            '[' | '{' if in_value => {
                open.push(c);
                in_value = c == '[';
                strict.push(c);
            }
            ']' | '}' | ',' if !open.is_empty() => {
                if c != ',' {
                    open.pop();
                }
                in_value = c != ',' || open.last() == Some(&'[');
                strict.push(c);
            }
            '=' | ':' if !in_value => {
                in_value = true;
                strict.push('=');
            }
            '[' | ']' | '.' if !in_value => strict.push(c),
            _ => {
                let end = if in_value { value_length(rest, !open.is_empty()) } else { key_length(rest) };
                length = length.max(end);
                push_quoted(&mut strict, rest[..length].trim());
            }
        }
        rest = &rest[length..];
    }
    strict
}

fn push_quoted(strict: &mut String, text: &str) {
    strict.push_str(&serde_json::Value::from(text).to_string());
}

/// The length of the TOML string that starts the text, or of the rest if it never ends.
fn quoted_length(text: &str, quote: char) -> usize {
    let triple = quote.to_string().repeat(3);
    let delimiter = if text.starts_with(&triple) { &triple } else { &triple[..1] };
    let mut escaped = false;
    for (at, c) in text.char_indices().skip(delimiter.len()) {
        if c == '\n' && delimiter.len() == 1 {
            return at;
        }
        if !escaped && text[at..].starts_with(delimiter) {
            let quotes = text[at..].chars().take_while(|c| *c == quote).count();
            return at + if delimiter.len() == 1 { 1 } else { quotes };
        }
        escaped = !escaped && c == '\\' && quote == '"';
    }
    text.len()
}

/// The array that starts the text, if it is one line of bare values. It is split as the value of a flag is.
fn bare_list(text: &str) -> Option<&str> {
    let end = 1 + text[1..].find(|c| "[]{\"'#\n".contains(c) || CURLY_QUOTES.contains(&c))?;
    text[end..].starts_with(']').then(|| &text[..=end])
}

/// The braces of `L_{1}` are part of a key.
fn key_length(text: &str) -> usize {
    let mut depth = 0;
    let ends = |c: char| {
        depth += i32::from(c == '{') - i32::from(c == '}');
        depth < 0 || matches!(c, '=' | ':' | '.' | ']' | ',' | '#' | '\n')
    };
    text.find(ends).unwrap_or(text.len())
}

/// A bare value ends with its line, or within an array or an inline table at the next separator.
fn value_length(text: &str, nested: bool) -> usize {
    let mut depth = 0;
    let ends = |c: char| {
        let separates = nested && depth == 0 && matches!(c, ',' | ']' | '}');
        depth += i32::from(matches!(c, '(' | '[' | '{')) - i32::from(matches!(c, ')' | ']' | '}'));
        separates || matches!(c, '#' | '\n')
    };
    text.find(ends).unwrap_or(text.len())
}
