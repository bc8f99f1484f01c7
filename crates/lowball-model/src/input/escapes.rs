//! Tells TOML's escapes from TeX's commands in a double-quoted string, where `\beta` would start with a backspace.

/// A line break or a tab often stands before a word, so only these words make `\n` and `\t` the start of a command.
const COMMANDS: &str = "nabla natural ne nearrow neg neq newcommand newline nexists ngeq ngtr ni nicefrac nleq nless nmid \
    noindent nolimits nonumber norm normalsize not notin nu tag tan tanh tau tbinom text textbf textcolor textit \
    textnormal textrm textsc textsf textstyle textsubscript textsuperscript texttt textup tfrac therefore theta \
    thinspace tilde times tiny to top triangle triangleq tt";

/// The string, with its quotes, in which each backslash that is no escape of TOML's is doubled.
pub(super) fn protect_tex(quoted: &str) -> String {
    let mut strict = String::with_capacity(quoted.len());
    let mut rest = quoted;
    while let Some((before, after)) = rest.split_once('\\') {
        strict += before;
        strict += if after.starts_with('\\') || !is_escape(after) { r"\\" } else { r"\" };
        rest = after.strip_prefix('\\').unwrap_or(after);
    }
    strict + rest
}

/// Whether the text after a backslash makes it an escape.
fn is_escape(after: &str) -> bool {
    let word = &after[..after.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(after.len())];
    let has_hex = |count: usize| after.get(1..=count).is_some_and(|code| code.chars().all(|c| c.is_ascii_hexdigit()));
    match after.chars().next() {
        Some('"') => true,
        Some('n' | 't') => !COMMANDS.split(' ').any(|command| command == word),
        Some('b' | 'e' | 'f' | 'r') => word.len() == 1,
        Some('x') => has_hex(2),
        Some('u') => has_hex(4),
        Some('U') => has_hex(8),
        // At the end of a line it joins the next.
        _ => after.trim_start_matches([' ', '\t', '\r']).starts_with('\n'),
    }
}
