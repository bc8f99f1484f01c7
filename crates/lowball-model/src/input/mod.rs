//! Reads what people type and save: encodings, relaxed TOML, lists and numbers, with errors that show the place.

mod document;
mod error;
mod escapes;
pub(crate) mod list;
mod relaxed;
mod text;

use lowball_exact::{Bindings, Expr, Real};

pub use document::Entry;
pub use error::{InputError, Place, printable, unknown};
pub use list::{entries, split_list};
pub use text::{decode_text, read_text};

/// The one spelling of a key or a name: lower case, with one hyphen between words.
pub fn normalise_key(key: &str) -> String {
    let between_words = |c: char| c.is_whitespace() || matches!(c, '_' | '-' | '–' | '—' | '−' | '‐' | '‑');
    key.to_lowercase().split(between_words).filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-")
}

/// Parses an expression, with an error that quotes it.
pub fn expression(text: &str) -> Result<Expr, InputError> {
    text.parse().map_err(|error| list::with_comma_help(text, quoting(text, error)))
}

/// Parses an amount or a ratio. It refuses a condition such as `1/3 and 1/4`, which would count as 0 or 1.
pub fn formula(text: &str) -> Result<Expr, InputError> {
    let formula = expression(text)?;
    if formula.is_condition() || ["true", "false"].contains(&text.trim().to_lowercase().as_str()) {
        let error = InputError::new(format!("`{}` is a condition, not a number", error::excerpt(text.trim())));
        return Err(error.with_help("write one number, and put commas between the entries of a list"));
    }
    Ok(formula)
}

/// Evaluates a [`formula`], with an error that quotes it.
pub fn number(text: &str, bindings: &Bindings) -> Result<Real, InputError> {
    formula(text)?.eval(bindings).map_err(|error| quoting(text, error))
}

/// Like [`number`], for the value of a parameter, which may also be a condition.
pub fn value(text: &str, bindings: &Bindings) -> Result<Real, InputError> {
    expression(text)?.eval(bindings).map_err(|error| quoting(text, error))
}

/// Refuses `2e-1`, for a text in which `e` is also a name.
pub(crate) fn check_exponents(text: &str) -> Result<(), InputError> {
    let chars: Vec<char> = text.chars().collect();
    match chars.windows(4).find(|part| matches!(part, ['0'..='9', 'e' | 'E', '+' | '-' | '−', '0'..='9'])) {
        Some(part) => {
            Err(InputError::new(format!("`{}` is ambiguous, since `e` is a name here", String::from_iter(part)))
                .with_help("write 2*e - 1 for a product, or 2*10^-1 for a power of ten"))
        }
        None => Ok(()),
    }
}

fn quoting(text: &str, error: lowball_exact::Error) -> InputError {
    InputError::from(error).about(format!("in `{}`", error::excerpt(text.trim())))
}

/// Reads a yes or a no.
pub fn flag(text: &str) -> Result<bool, InputError> {
    match text.trim().to_lowercase().as_str() {
        "true" | "yes" | "on" | "1" => Ok(true),
        "false" | "no" | "off" | "0" => Ok(false),
        _ => Err(InputError::new(format!("`{}` is neither true nor false", error::excerpt(text)))),
    }
}

/// The text as one word of a shell.
pub fn shell_word(text: &str) -> String {
    let is_plain = text.chars().all(|c| c.is_alphanumeric() || ",./=:+_^-".contains(c));
    if is_plain { text.to_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
