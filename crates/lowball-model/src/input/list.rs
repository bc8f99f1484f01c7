//! Lists as people type and paste them: `1,2`, `[1, 2]`, `$\{1; 2\}$` or `1 2`.

use lowball_exact::{Expr, Real};

use super::InputError;
use super::error::excerpt;

/// What may stand around a formula.
const FORMULA_MARKS: [(&str, &str); 2] = [(r"\(", r"\)"), (r"\[", r"\]")];
/// What may stand around a list. Round brackets may not, since papers write one item as `(size, grade)`.
const LIST_MARKS: [(&str, &str); 5] =
    [("[", "]"), ("{", "}"), (r"\{", r"\}"), (r"\left[", r"\right]"), (r"\left\{", r"\right\}")];
const ROUND_MARKS: [(&str, &str); 2] = [("(", ")"), (r"\left(", r"\right)")];

/// Splits at the commas and semicolons outside brackets, or at the spaces in a row of numbers, and trims each part.
/// A last separator is ignored, and so are square brackets, braces and TeX's `$…$` around the list.
///
/// A comma that may be a decimal comma, as in `0,5` or `1; 1,5`, stays within its part, which then fails to read as a
/// [number](super::number) with an error that says how to write each meaning.
pub fn split_list(text: &str) -> Vec<&str> {
    let text = unwrap(unwrap(text, &FORMULA_MARKS), &LIST_MARKS);
    let mut pieces = split_outside_brackets(text, |c| matches!(c, ',' | ';'));
    pieces.pop_if(|last| last.trim().is_empty());
    let parts = match pieces[..] {
        [only] => row_of_numbers(only).unwrap_or(pieces),
        _ => rejoin_decimals(text, &pieces),
    };
    parts.into_iter().map(|part| unwrap(part, &FORMULA_MARKS)).collect()
}

/// Like [`split_list`], but refuses `1 s` or `1 1/2`, where a space may as well stand within one entry.
pub fn entries(text: &str) -> Result<Vec<&str>, InputError> {
    let parts = split_list(text);
    let [only] = parts[..] else { return Ok(parts) };
    let words = words(only);
    if words.len() < 2 || !words.iter().all(|word| stands_alone(word)) {
        return Ok(parts);
    }
    Err(InputError::new(format!("`{}` may be one entry or {}", excerpt(only), words.len()))
        .with_help(format!("write `{}` for a list, or put * or + within one entry", excerpt(&words.join(", ")))))
}

/// The inside of a list that is written as a tuple, `(1, 2)`.
pub(crate) fn without_round_brackets(text: &str) -> &str {
    unwrap(unwrap(text, &FORMULA_MARKS), &ROUND_MARKS)
}

/// Joins the members of a file's array as the text of a flag, in which each must stay one entry.
pub(crate) fn join_entries<S: AsRef<str>>(members: &[S]) -> Result<String, InputError> {
    let members: Vec<&str> = members.iter().map(AsRef::as_ref).collect();
    match members.iter().find(|member| split_outside_brackets(member, |c| matches!(c, ',' | ';')).len() > 1) {
        Some(member) => {
            Err(with_comma_help(member, InputError::new(format!("`{}` is not one value", excerpt(member)))))
        }
        None => Ok(members.join(",")),
    }
}

/// If the text has a comma between digits, adds to an error about it how to write each meaning of that comma.
pub(super) fn with_comma_help(text: &str, error: InputError) -> InputError {
    let pieces = split_outside_brackets(text, |c| c == ',');
    match pieces.windows(2).find_map(|pair| decimal_digits(pair[0], pair[1])) {
        Some((whole, places)) => error.with_help(excerpt(&format!(
            "write `{whole}.{places}` for one number, or `{whole}, {places}` for two entries of a list"
        ))),
        None => error,
    }
}

fn bracket_step(c: char) -> i32 {
    i32::from(matches!(c, '(' | '{' | '[')) - i32::from(matches!(c, ')' | '}' | ']'))
}

/// A character after a backslash is TeX, such as the thin space `\,`, and separates nothing.
fn split_outside_brackets(text: &str, separates: impl Fn(char) -> bool) -> Vec<&str> {
    let (mut depth, mut previous) = (0, ' ');
    let at_separator = |c| {
        depth += bracket_step(c);
        std::mem::replace(&mut previous, c) != '\\' && depth == 0 && separates(c)
    };
    text.split(at_separator).collect()
}

/// Trims the text, and takes off a pair of marks that encloses all of it.
fn unwrap<'a>(text: &'a str, marks: &[(&str, &str)]) -> &'a str {
    let blank = |c: char| c.is_whitespace() || c == '$';
    let text = text.trim_matches(blank);
    let stays_open = |inner: &&str| {
        let deeper = |depth: i32, c| Some(depth + bracket_step(c)).filter(|depth| *depth >= 0);
        inner.chars().try_fold(0, deeper).is_some()
    };
    let inner = marks.iter().find_map(|(open, close)| text.strip_prefix(open)?.strip_suffix(close));
    inner.filter(stays_open).map_or(text, |inner| inner.trim_matches(blank))
}

fn words(text: &str) -> Vec<&str> {
    split_outside_brackets(text, char::is_whitespace).into_iter().filter(|word| !word.is_empty()).collect()
}

/// Whether a word is an expression, or an item `size:grade`.
fn stands_alone(word: &str) -> bool {
    word.split(':').all(|part| part.parse::<Expr>().is_ok())
}

/// The words of `3 2 2`. No product has a number as its second factor, so only `1 1/2` has another reading.
fn row_of_numbers(text: &str) -> Option<Vec<&str>> {
    let words = words(text);
    let is_number = |word: &&str| word.trim_start_matches(['$', '.']).starts_with(char::is_numeric);
    let is_row = words.len() > 1 && words[1..].iter().all(is_number) && words.iter().all(|word| stands_alone(word));
    let is_mixed_number = || match text.split_once(' ') {
        Some((whole, part)) if is_whole(whole) && !part.contains('.') => {
            part.parse::<Real>().is_ok_and(|part| part.is_positive() && part < Real::ONE)
        }
        _ => false,
    };
    (is_row && !is_mixed_number()).then_some(words)
}

fn is_whole(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The digits on each side of a comma, if a point in its place would make them one number.
fn decimal_digits<'a>(before: &'a str, after: &'a str) -> Option<(&'a str, &'a str)> {
    let head = before.trim_end_matches(|c: char| c.is_ascii_digit());
    let tail = after.trim_start_matches(|c: char| c.is_ascii_digit());
    let (whole, places) = (&before[head.len()..], &after[..after.len() - tail.len()]);
    let ends_another = head.ends_with(|c: char| c.is_alphabetic() || "_./:^".contains(c)) && !head.ends_with("..");
    let starts_another = tail.starts_with(['.', '/', '=']) && !tail.starts_with("..");
    (is_whole(whole) && is_whole(places) && !ends_another && !starts_another).then_some((whole, places))
}

/// The pieces of a text between its separators, with those around a doubtful comma put together again.
fn rejoin_decimals<'a>(text: &'a str, pieces: &[&'a str]) -> Vec<&'a str> {
    let has_other_separators = split_outside_brackets(text.trim_end_matches(';'), |c| c == ';').len() > 1
        || pieces.iter().any(|piece| piece.starts_with(char::is_whitespace) || row_of_numbers(piece).is_some());
    // Nobody means 0.1 and 2 by `0,1,2`.
    let counts_up =
        pieces.len() > 2 && pieces[0] == "0" && pieces[1..3].iter().map(|piece| piece.parse::<Real>().ok()).is_sorted();
    let is_condition = |piece: &str| piece.contains(['<', '>', '=', '≤', '≥']) || piece.contains(r"\le");
    let is_doubtful = |index: usize, before: &str, after: &str| {
        decimal_digits(before, after).is_some_and(|(whole, places)| match (is_condition(before), is_condition(after)) {
            (true, true) => false,
            (false, false) => {
                has_other_separators
                    || (whole == "0" && !(index == 0 && counts_up))
                    || (places.len() > 1 && places.starts_with('0'))
            }
            _ => true,
        })
    };
    let (mut parts, mut start, mut end) = (Vec::new(), 0, 0);
    for (index, piece) in pieces.iter().enumerate() {
        end += piece.len();
        let next = pieces.get(index + 1).filter(|_| text[end..].starts_with(','));
        if !next.is_some_and(|next| is_doubtful(index, piece, next)) {
            parts.push(&text[start..end]);
            start = end + 1;
        }
        end += 1;
    }
    parts
}
