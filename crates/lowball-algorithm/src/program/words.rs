//! Splits a command into words as a shell would, but keeps the backslashes of Windows paths.

/// `None` if a quote is left open.
pub(super) fn split(command: &str) -> Option<Vec<String>> {
    shlex::split(&protect_backslashes(command, cfg!(windows)))
}

/// Doubles each backslash that is meant literally: on Windows all, and elsewhere those with nothing to escape.
fn protect_backslashes(command: &str, windows: bool) -> String {
    let needs_escape = |next: &char| !windows && !next.is_alphanumeric() && !"._-".contains(*next);
    let (mut protected, mut quote, mut rest) = (String::new(), None, command.chars().peekable());
    while let Some(character) = rest.next() {
        protected.push(character);
        match character {
            '\\' if quote != Some('\'') => protected.push(rest.next_if(needs_escape).unwrap_or('\\')),
            '\'' | '"' if quote.is_none() => quote = Some(character),
            _ if quote == Some(character) => quote = None,
            _ => {}
        }
    }
    protected
}

#[test]
fn paths_keep_their_backslashes() {
    let words = |command, windows| shlex::split(&protect_backslashes(command, windows)).unwrap();
    for windows in [false, true] {
        let command = r#"C:\bin\py.exe "C:\My Files\it's.py" '.\a b' ..\..\_x\"#;
        assert_eq!(words(command, windows), [r"C:\bin\py.exe", r"C:\My Files\it's.py", r".\a b", r"..\..\_x\"]);
    }
    assert_eq!(words(r#"\\server\run "C:\dir\" x"#, true), [r"\\server\run", r"C:\dir\", "x"]);
    assert_eq!(words(r#"my\ file "say \"hi\"" \\"#, false), ["my file", r#"say "hi""#, r"\"]);
}
