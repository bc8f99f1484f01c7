//! Splits an expression into tokens, accepting the characters that papers and word processors use, and TeX.

mod tex;

use dashu::integer::UBig;
use dashu::rational::RBig;

use super::Comparison;
use crate::{Error, Real};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Number(Real),
    Name(String),
    /// A raised exponent, as in `β²`.
    Superscript(u32),
    Compare(Comparison),
    /// One of `+ - * / ^ ( ) , √ ∛ & | !`.
    Symbol(char),
    End,
}

const GREEK: [(char, &str); 20] = [
    ('α', "alpha"),
    ('β', "beta"),
    ('ϐ', "beta"),
    ('ß', "beta"),
    ('𝛽', "beta"),
    ('γ', "gamma"),
    ('δ', "delta"),
    ('ε', "epsilon"),
    ('ϵ', "epsilon"),
    ('η', "eta"),
    ('θ', "theta"),
    ('κ', "kappa"),
    ('λ', "lambda"),
    ('μ', "mu"),
    ('ρ', "rho"),
    ('σ', "sigma"),
    ('τ', "tau"),
    ('φ', "phi"),
    ('ϕ', "phi"),
    ('ω', "omega"),
];
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉";
const FRACTIONS: [(char, i32, i32); 9] = [
    ('½', 1, 2),
    ('⅓', 1, 3),
    ('⅔', 2, 3),
    ('¼', 1, 4),
    ('¾', 3, 4),
    ('⅕', 1, 5),
    ('⅙', 1, 6),
    ('⅚', 5, 6),
    ('⅛', 1, 8),
];

fn digit_in(digits: &str, c: char) -> Option<u32> {
    digits.chars().zip(0..).find_map(|(digit, value)| (digit == c).then_some(value))
}

/// The one spelling of a name: lower case, Greek letters spelled out, and `L₁`, `L_1`, `$L_{1}$` and `L1` all `l1`.
pub fn canonical_name(name: &str) -> String {
    let mut canonical = String::new();
    for c in tex::plain_name(name).trim().chars().flat_map(char::to_lowercase) {
        let c = digit_in(SUBSCRIPTS, c).and_then(|digit| char::from_digit(digit, 10)).unwrap_or(c);
        if c.is_ascii_digit() && canonical.strip_suffix('_').is_some_and(|stem| stem.ends_with(char::is_alphabetic)) {
            canonical.pop();
        }
        match GREEK.iter().find(|(letter, _)| *letter == c) {
            Some((_, spelled)) => canonical.push_str(spelled),
            None => canonical.push(c),
        }
    }
    canonical
}

pub(super) fn syntax(index: usize, message: impl Into<String>) -> Error {
    Error::Syntax { column: index + 1, message: message.into() }
}

/// The tokens, each with the index of its first character. The last is [`Token::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<(usize, Token)>, Error> {
    let mut lexer =
        Lexer { chars: text.chars().collect(), at: 0, tokens: Vec::new(), nesting: 0, after_fraction: None };
    while lexer.peek().is_some() {
        lexer.advance()?;
    }
    lexer.tokens.push((lexer.at, Token::End));
    Ok(lexer.tokens)
}

struct Lexer {
    chars: Vec<char>,
    at: usize,
    tokens: Vec<(usize, Token)>,
    /// How many TeX commands are waiting for the end of an argument.
    nesting: usize,
    /// The number of tokens at the end of the last TeX fraction of two numbers.
    after_fraction: Option<usize>,
}

impl Lexer {
    /// Skips blanks, among them TeX's `$` and `~`, and gives the character after them.
    fn peek(&mut self) -> Option<char> {
        let blank = |c: &&char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '$' | '~');
        self.at += self.chars[self.at..].iter().take_while(blank).count();
        self.chars.get(self.at).copied()
    }

    /// Reads the token, or the TeX command with its arguments, that [`Lexer::peek`] has found.
    fn advance(&mut self) -> Result<(), Error> {
        let (at, rest) = (self.at, &self.chars[self.at..]);
        let (length, token) = match rest {
            ['\\', ..] => return self.command(),
            ['0'..='9', ..] | ['.', '0'..='9', ..] => number(rest).map_err(|message| syntax(at, message))?,
            [c, ..] if c.is_alphabetic() || *c == '_' => word(rest),
            _ => {
                symbol(rest).ok_or_else(|| syntax(at, format!("unexpected character `{}`", rest[0].escape_debug())))?
            }
        };
        self.tokens.push((at, token));
        self.at += length;
        Ok(())
    }
}

fn number(chars: &[char]) -> Result<(usize, Token), String> {
    let digits_from = |start: usize| chars.iter().skip(start).take_while(|c| c.is_ascii_digit()).collect::<String>();
    let whole = digits_from(0);
    let has_point = chars.get(whole.len()) == Some(&'.');
    let places = if has_point { digits_from(whole.len() + 1) } else { String::new() };
    let mut length = whole.len() + usize::from(has_point) + places.len();
    let mut exponent = -(places.len() as i64);
    if matches!(chars.get(length), Some('e' | 'E')) {
        let sign = chars.get(length + 1).filter(|c| matches!(c, '+' | '-' | '−'));
        let start = length + 1 + usize::from(sign.is_some());
        let digits = digits_from(start);
        if !digits.is_empty() {
            let size: i64 = digits.parse().ok().filter(|size| *size <= 1000).ok_or("the exponent is above 1000")?;
            exponent += if matches!(sign, Some('-' | '−')) { -size } else { size };
            length = start + digits.len();
        }
    }
    if let ['(', rest @ ..] = &chars[length..]
        && has_point
        && rest.iter().position(|c| !c.is_ascii_digit()).is_some_and(|end| end > 0 && rest[end] == ')')
    {
        return Err(
            "this may be a repeating decimal or a product; write a fraction, or put * before the bracket".into()
        );
    }
    let mantissa = RBig::from((whole + &places).parse::<UBig>().map_err(|error| error.to_string())?);
    let scale = RBig::from(UBig::from(10u8).pow(exponent.unsigned_abs() as usize));
    let value = Real::rational(if exponent < 0 { mantissa / scale } else { mantissa * scale });
    Ok((length, Token::Number(value.within_limits().map_err(|error| error.to_string())?)))
}

fn word(chars: &[char]) -> (usize, Token) {
    let in_name = |c: &&char| c.is_alphabetic() || c.is_ascii_digit() || **c == '_' || SUBSCRIPTS.contains(**c);
    let mut length = chars.iter().take_while(in_name).count();
    length += tex::subscript_length(&chars[length - 1..]).saturating_sub(1);
    let name = canonical_name(&String::from_iter(&chars[..length]));
    let token = match name.as_str() {
        "and" => Token::Symbol('&'),
        "or" => Token::Symbol('|'),
        "not" => Token::Symbol('!'),
        "true" => Token::Number(Real::ONE),
        "false" => Token::Number(Real::ZERO),
        _ => Token::Name(name),
    };
    (length, token)
}

fn symbol(chars: &[char]) -> Option<(usize, Token)> {
    if let Some(&(_, numerator, denominator)) = FRACTIONS.iter().find(|(c, ..)| *c == chars[0]) {
        return Some((1, Token::Number(Real::fraction(numerator, denominator))));
    }
    let raised: Vec<u32> = chars.iter().map_while(|&c| digit_in(SUPERSCRIPTS, c)).take(4).collect();
    if !raised.is_empty() {
        return Some((raised.len(), Token::Superscript(raised.iter().fold(0, |value, digit| 10 * value + digit))));
    }
    Some(match chars {
        ['<', '=', ..] => (2, Token::Compare(Comparison::LessOrEqual)),
        ['>', '=', ..] => (2, Token::Compare(Comparison::GreaterOrEqual)),
        ['=', '=', ..] => (2, Token::Compare(Comparison::Equal)),
        ['!', '=', ..] => (2, Token::Compare(Comparison::NotEqual)),
        ['*', '*', ..] => (2, Token::Symbol('^')),
        [c @ '&', '&', ..] | [c @ '|', '|', ..] => (2, Token::Symbol(*c)),
        _ => (1, single(chars[0])?),
    })
}

fn single(c: char) -> Option<Token> {
    Some(match c {
        '<' => Token::Compare(Comparison::Less),
        '>' => Token::Compare(Comparison::Greater),
        '=' => Token::Compare(Comparison::Equal),
        '≤' | '⩽' => Token::Compare(Comparison::LessOrEqual),
        '≥' | '⩾' => Token::Compare(Comparison::GreaterOrEqual),
        '≠' => Token::Compare(Comparison::NotEqual),
        '−' | '–' | '—' | '‐' | '‑' => Token::Symbol('-'),
        '×' | '·' | '⋅' | '∗' => Token::Symbol('*'),
        '÷' | '⁄' | '∕' => Token::Symbol('/'),
        '{' | '[' => Token::Symbol('('),
        '}' | ']' => Token::Symbol(')'),
        '∧' => Token::Symbol('&'),
        '∨' => Token::Symbol('|'),
        '¬' => Token::Symbol('!'),
        '+' | '-' | '*' | '/' | '^' | '(' | ')' | ',' | '√' | '∛' | '!' => Token::Symbol(c),
        _ => return None,
    })
}
