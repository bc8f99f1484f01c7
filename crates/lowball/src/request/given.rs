//! Arguments that may be values or texts.

use std::convert::Infallible;
use std::str::FromStr;

use lowball_algorithm::Algorithm;
use lowball_exact::{Bindings, Expr, Ratio, canonical_name};
use lowball_model::input::{number, split_list, value};
use lowball_model::{InputError, Item, Model, ModelSpec};
use lowball_report::{Input, Kind};

/// A value, or the text that its flag takes. A text is read once the model is known, and may use its parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Given<T> {
    /// The value, which `into` gives.
    Value(T),
    /// The text, which `parse` gives.
    Text(String),
}

impl<T: Default> Default for Given<T> {
    fn default() -> Self {
        Self::Value(T::default())
    }
}

impl<T> From<T> for Given<T> {
    fn from(value: T) -> Self {
        Self::Value(value)
    }
}

impl<T> FromStr for Given<T> {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Self, Infallible> {
        Ok(Self::Text(text.to_owned()))
    }
}

impl<T: Clone> Given<T> {
    pub(crate) fn read(&self, parse: impl FnOnce(&str) -> Result<T, InputError>) -> Result<T, InputError> {
        match self {
            Self::Value(value) => Ok(value.clone()),
            Self::Text(text) => parse(text),
        }
    }
}

/// The value of an optional flag.
pub(crate) fn read<T: Clone>(
    given: &Option<Given<T>>,
    flag: &str,
    parse: impl FnOnce(&str) -> Result<T, InputError>,
) -> Result<Option<T>, InputError> {
    given.as_ref().map(|given| given.read(parse).map_err(|error| error.about(flag))).transpose()
}

/// `inf`, or a number that may use the model's parameters.
pub(crate) fn ratio(text: &str, spec: &ModelSpec) -> Result<Ratio, InputError> {
    text.parse().or_else(|_| number(text, spec.bindings()).map(Ratio::Finite))
}

/// Values go through their text, so that the model vets both alike.
pub(crate) fn items(given: &Given<Vec<Item>>, model: &Model) -> Result<Vec<Item>, InputError> {
    let stored = |item: &Item| format!("{}:{}", item.size.to_stored_string(), item.grade);
    let text = match given {
        Given::Value(items) => &items.iter().map(stored).collect::<Vec<_>>().join(", "),
        Given::Text(text) => text,
    };
    model.parse_items(text).map_err(|error| error.about("--items"))
}

/// The rule file of `--algorithm`. Each parameter that is set must be the model's or its own.
pub(crate) fn rules(input: &Input, model: &ModelSpec) -> Result<Algorithm, InputError> {
    let algorithm = match (input.kind, &input.document) {
        (Kind::Rules, Some(document)) => Algorithm::parse(document.name(), document.text())?,
        (Kind::Rules, None) => Algorithm::load(&input.path)?,
        _ => return Err(input.refusal("a rule file")),
    };
    let used = model.parameters();
    model.bindings().keys().filter(|name| !used.contains(*name)).try_for_each(|name| algorithm.check_settable(name))?;
    model.check_bindings(|name| algorithm.mentions(name))?;
    Ok(algorithm)
}

/// Reads the values of `--set NAME=X`. A later value may use an earlier name.
pub(crate) fn settings(settings: &[String]) -> Result<Bindings, InputError> {
    let mut bindings = Bindings::new();
    for setting in settings.iter().flat_map(|list| split_list(list)) {
        let (name, text) = setting.split_once('=').ok_or_else(|| {
            InputError::new(format!("--set {setting} has no value")).with_help("write NAME=X, as in beta=3/5")
        })?;
        let blame = |error: InputError| error.about(format!("--set {name}"));
        let name = canonical_name(name);
        if name.parse() != Ok(Expr::Name(name.clone())) {
            let help = "a parameter's name has letters, digits and _; a key of the model has a flag of its own";
            return Err(blame(InputError::new("this is not a name").with_help(help)));
        }
        if bindings.insert(name, value(text, &bindings).map_err(blame)?).is_some() {
            return Err(blame(InputError::new("this parameter is given twice")));
        }
    }
    Ok(bindings)
}
