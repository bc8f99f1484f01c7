//! Reads TeX's mathematics as the tokens of the plain language: `\frac{a}{b}` becomes `((a)/(b))`.

use super::{Lexer, Token, canonical_name, single, syntax};
use crate::{Error, Real};

const MAX_NESTING: usize = 64;

/// Commands that change only the look, or that open or close a formula.
const LAYOUT: &str = "left right big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr Biggl Biggr displaystyle textstyle \
                      quad qquad , ; : ! ( ) [ ]";
/// Commands that change the font of their argument.
const FONTS: [&str; 7] = ["text", "textrm", "textit", "mathrm", "mathit", "mathsf", "operatorname"];
const LETTERS: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon \
                       phi chi psi omega ell";

type Tokens = Vec<(usize, Token)>;

/// The character that a command prints.
fn character(command: &str) -> Option<char> {
    Some(match command {
        "le" | "leq" | "leqslant" => '≤',
        "ge" | "geq" | "geqslant" => '≥',
        "ne" | "neq" => '≠',
        "lt" => '<',
        "gt" => '>',
        "cdot" | "times" | "ast" => '*',
        "div" => '/',
        "land" | "wedge" => '∧',
        "lor" | "vee" => '∨',
        "lnot" | "neg" => '¬',
        "{" | "lbrace" => '(',
        "}" | "rbrace" | "rfloor" | "rceil" | "rvert" => ')',
        _ => return None,
    })
}

fn is_letter(command: &str) -> bool {
    LETTERS.split(' ').any(|name| name.eq_ignore_ascii_case(command.trim_start_matches("var")))
}

/// A name without TeX's marks: `$\varepsilon_{1}$` is `epsilon_1`.
pub(super) fn plain_name(name: &str) -> String {
    if !name.contains(['\\', '$', '{']) {
        return name.to_owned();
    }
    let fonts = FONTS.map(|font| format!("\\{font}{{"));
    let marks = fonts.iter().map(String::as_str).chain([r"\(", r"\)", r"\var", r"\", "$", "{", "}"]);
    marks.fold(name.replace(r"\ell", "ℓ"), |name, mark| name.replace(mark, ""))
}

/// The length of the subscript that starts the text, such as `_1`, `_{12}` or `_{\max}`, or else 0.
pub(super) fn subscript_length(chars: &[char]) -> usize {
    let ['_', rest @ ..] = chars else { return 0 };
    let mut depth = 0;
    for (index, c) in rest.iter().enumerate() {
        match c {
            '{' if index == 0 || depth > 0 => depth += 1,
            '}' if depth == 1 => return index + 2,
            '}' if depth > 1 => depth -= 1,
            '\\' if index == 0 || depth > 0 => {}
            _ if c.is_alphanumeric() => {}
            _ if depth == 0 => return index + 1,
            _ => return 0,
        }
    }
    if depth == 0 { chars.len() } else { 0 }
}

impl Lexer {
    /// Reads the command at a backslash, with its arguments.
    pub(super) fn command(&mut self) -> Result<(), Error> {
        let start = self.at;
        let rest = &self.chars[start + 1..];
        let length = rest.iter().take_while(|c| c.is_ascii_alphabetic()).count().max(1).min(rest.len());
        let command = String::from_iter(&rest[..length]);
        self.at += 1 + length;
        let symbols = |text: &str| text.chars().map(|c| (start, Token::Symbol(c))).collect::<Tokens>();
        let name = |name: &str| vec![(start, Token::Name(canonical_name(name)))];
        let tokens = match command.as_str() {
            "frac" | "tfrac" | "dfrac" | "cfrac" | "nicefrac" | "sfrac" => {
                let (above, below) = (self.argument()?, self.argument()?);
                let is_number = |tokens: &[(usize, Token)]| matches!(tokens, [(_, Token::Number(_))]);
                let follows_number = self.tokens.last_chunk::<1>().is_some_and(|last| is_number(last))
                    || self.after_fraction == Some(self.tokens.len());
                let is_plain = is_number(&above) && is_number(&below);
                if follows_number && is_plain {
                    let message = r"a number before a fraction is ambiguous; put a comma, + or \cdot between them";
                    return Err(syntax(start, message));
                }
                let fraction = [symbols("(("), above, symbols(")/("), below, symbols("))")].concat();
                self.after_fraction = is_plain.then_some(self.tokens.len() + fraction.len());
                fraction
            }
            "sqrt" if self.peek() == Some('[') => {
                let (degree, radicand) = (self.nested(|lexer| lexer.group(']'))?, self.argument()?);
                let one = vec![(start, Token::Number(Real::ONE))];
                [symbols("(("), radicand, symbols(")^("), one, symbols("/("), degree, symbols(")))")].concat()
            }
            "sqrt" => [symbols("√("), self.argument()?, symbols(")")].concat(),
            "min" | "max" => name(&command),
            "lfloor" | "lceil" => [name(&command[1..]), symbols("(")].concat(),
            "lvert" => [name("abs"), symbols("(")].concat(),
            letter if is_letter(letter) => {
                self.at += subscript_length(&self.chars[self.at..]);
                name(&String::from_iter(&self.chars[start..self.at]))
            }
            font if FONTS.contains(&font) => self.argument()?,
            layout if layout == " " || LAYOUT.split(' ').any(|known| known == layout) => Vec::new(),
            other => {
                let unknown = || syntax(start, format!("the TeX command `\\{other}` has no meaning here"));
                vec![(start, character(other).and_then(single).ok_or_else(unknown)?)]
            }
        };
        self.tokens.extend(tokens);
        Ok(())
    }

    /// A group in braces or else, as in TeX, one character or command: `\frac12` is a half.
    fn argument(&mut self) -> Result<Tokens, Error> {
        self.nested(|lexer| {
            let token = match lexer.peek() {
                Some('{') => return lexer.group('}'),
                Some('\\') => return lexer.command(),
                Some(c @ '0'..='9') => Token::Number(Real::from(u32::from(c) - u32::from('0'))),
                Some(c) if c.is_alphabetic() => Token::Name(canonical_name(&c.to_string())),
                _ => return Err(syntax(lexer.at, "a TeX command lacks an argument in braces")),
            };
            lexer.tokens.push((lexer.at, token));
            lexer.at += 1;
            Ok(())
        })
    }

    /// Reads from an opening bracket to its partner, and keeps the tokens between them.
    fn group(&mut self, close: char) -> Result<(), Error> {
        self.at += 1;
        let mut open = 0;
        while let Some(c) = self.peek().filter(|_| open >= 0) {
            if c == close && open == 0 {
                self.at += 1;
                return Ok(());
            }
            let known = self.tokens.len();
            self.advance()?;
            for (_, token) in &self.tokens[known..] {
                open += i32::from(*token == Token::Symbol('(')) - i32::from(*token == Token::Symbol(')'));
            }
        }
        Err(syntax(self.at, format!("a closing `{close}` is missing")))
    }

    /// The tokens that `read` finds, apart from those before them.
    fn nested(&mut self, read: impl FnOnce(&mut Self) -> Result<(), Error>) -> Result<Tokens, Error> {
        if self.nesting == MAX_NESTING {
            return Err(Error::Limit(format!("an expression nests at most {MAX_NESTING} deep")));
        }
        let before = (std::mem::take(&mut self.tokens), self.after_fraction.take());
        self.nesting += 1;
        read(self)?;
        self.nesting -= 1;
        self.after_fraction = before.1;
        Ok(std::mem::replace(&mut self.tokens, before.0))
    }
}
