//! A model as the user states it: keys with unevaluated text, from flags, a file or both.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use lowball_exact::{Bindings, Expr, Real, canonical_name};

use crate::Grade;
use crate::input::list::{join_entries, without_round_brackets};
use crate::input::{Entry, InputError, Place, normalise_key, split_list, unknown};

/// The keys of a model, which are also its flags. The last two are search settings.
const KEYS: [&str; 16] = [
    "objective",
    "machines",
    "grades",
    "speeds",
    "min-size",
    "max-size",
    "largest",
    "largest-grade",
    "total",
    "total-of",
    "optimum",
    "decreasing",
    "buffer",
    "rearrange",
    "grid",
    "max-total",
];

/// The text given for a key, and where a file gave it.
#[derive(Clone, Debug)]
pub(crate) struct Setting {
    pub key: &'static str,
    pub text: String,
    pub place: Option<Place>,
}

impl Setting {
    /// Says which key an error is about.
    pub fn blame(&self, error: InputError) -> InputError {
        match &self.place {
            Some(place) => error.about(format!("`{}`", self.key)).at(place),
            None => error.about(format!("--{}", self.key)),
        }
    }
}

/// The unevaluated statement of a [`Model`](crate::Model) and of its search settings. Values may use parameters
/// such as β, which [`ModelSpec::bind`] gives values to.
#[derive(Clone, Debug, Default)]
pub struct ModelSpec {
    pub(crate) settings: BTreeMap<&'static str, Setting>,
    pub(crate) totals_of: BTreeMap<Grade, Setting>,
    pub(crate) bindings: Bindings,
    /// The parameters that a file defines through earlier ones, in its order.
    derived: Vec<(String, Expr)>,
    title: Option<String>,
}

impl ModelSpec {
    /// The keys that state a problem, apart from `total-of`, which has a text for each grade.
    pub fn problem_keys() -> impl Iterator<Item = &'static str> {
        KEYS.into_iter().filter(|key| !matches!(*key, "total-of" | "grid" | "max-total"))
    }

    /// Reads flags as a shell would pass them: `--objective makespan --machines 3 --decreasing`.
    pub fn from_flags(flags: &str) -> Result<Self, InputError> {
        let mut spec = Self::default();
        let flags = format!(" {flags}").replace(char::is_whitespace, " ");
        for flag in flags.split(" --").map(str::trim).filter(|flag| !flag.is_empty()) {
            let (key, text) = flag.split_once([' ', '=']).unwrap_or((flag, "true"));
            spec.add(key, text.trim().trim_matches(['\'', '"']), None)?;
        }
        Ok(spec)
    }

    /// Reads a TOML model file.
    pub fn from_file(path: &Path) -> Result<Self, InputError> {
        Self::from_entry(&Entry::read(path)?)
    }

    /// Reads a table of model keys, which may be a whole file or the `[model]` part of a larger one.
    pub fn from_entry(table: &Entry) -> Result<Self, InputError> {
        let mut spec = Self::default();
        table.check_version(1)?;
        spec.add_entries(table)?;
        Ok(spec)
    }

    fn add_entries(&mut self, table: &Entry) -> Result<(), InputError> {
        for entry in table.entries()? {
            match entry.key() {
                "version" => {}
                "title" if self.title.is_some() => return Err(entry.error("this key is given twice")),
                "title" => self.title = Some(entry.text()?.to_owned()),
                "model" | "search" if entry.is_table() => self.add_entries(entry)?,
                "parameters" => {
                    for parameter in entry.entries()? {
                        let value = parameter.number(&self.bindings)?;
                        let (name, definition) = (canonical_name(parameter.typed_key()), parameter.expression()?);
                        if self.bindings.insert(name.clone(), value).is_some() {
                            return Err(parameter.error("this parameter is given twice"));
                        }
                        self.derived.extend(definition.varies().then_some((name, definition)));
                    }
                }
                key => {
                    let added =
                        known_key(key).and_then(|key| self.add(key, &flag_text(key, entry)?, Some(entry.place())));
                    added.map_err(|error| error.at(entry.place()))?;
                }
            }
        }
        Ok(())
    }

    /// Sets a key to the text that its flag would take, replacing an earlier value. For `total-of`, whose text is
    /// `H=X` or a list of those, only the totals of the grades named are replaced.
    pub fn set(&mut self, key: &str, text: &str) -> Result<(), InputError> {
        let mut given = Self::default();
        given.add(key, text, None)?;
        self.settings.append(&mut given.settings);
        self.totals_of.append(&mut given.totals_of);
        Ok(())
    }

    /// Like [`ModelSpec::set`], but refuses a key or a grade's total that has a value already.
    pub(crate) fn add(&mut self, typed_key: &str, text: &str, place: Option<&Place>) -> Result<(), InputError> {
        let key = known_key(typed_key)?;
        let setting = |text: &str| Setting { key, text: text.trim().to_owned(), place: place.cloned() };
        let text = if matches!(key, "grades" | "speeds") { without_round_brackets(text) } else { text };
        if key != "total-of" {
            return match self.settings.insert(key, setting(text)) {
                Some(_) => Err(setting(text).blame(InputError::new("this key is given twice"))),
                None => Ok(()),
            };
        }
        for part in split_list(text) {
            let pair = part.split_once(['=', ':']).and_then(|(grade, total)| Some((grade.trim().parse().ok()?, total)));
            let (grade, total) = pair.filter(|(grade, _)| !self.totals_of.contains_key(grade)).ok_or_else(|| {
                setting(part)
                    .blame(InputError::new(format!("`{part}` is not the one total of a grade")))
                    .with_help("write grade=total once for each grade, as in 1=1/3")
            })?;
            self.totals_of.insert(grade, setting(total));
        }
        Ok(())
    }

    /// Removes a key, so that its default holds again.
    pub fn unset(&mut self, key: &str) {
        self.settings.remove(key);
        if key == "total-of" {
            self.totals_of.clear();
        }
    }

    /// The text of a key other than `total-of`, if it is set.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.settings.get(key).map(|setting| setting.text.as_str())
    }

    /// The text of each promised total of a grade.
    pub fn totals_of(&self) -> impl Iterator<Item = (Grade, &str)> {
        self.totals_of.iter().map(|(grade, setting)| (*grade, setting.text.as_str()))
    }

    /// Gives a parameter its value. Those that a file defines through it follow.
    pub fn bind(&mut self, name: &str, value: Real) {
        self.unbind(name);
        self.bindings.insert(canonical_name(name), value);
        self.derive();
    }

    /// Takes a parameter's value away, and with it the values of those that a file defines through it.
    pub fn unbind(&mut self, name: &str) {
        let name = canonical_name(name);
        self.derived.retain(|(derived, _)| *derived != name);
        self.bindings.remove(&name);
        self.derive();
    }

    fn derive(&mut self) {
        for (name, definition) in &self.derived {
            match definition.eval(&self.bindings) {
                Ok(value) => self.bindings.insert(name.clone(), value),
                Err(_) => self.bindings.remove(name),
            };
        }
    }

    /// The values given to parameters.
    pub fn bindings(&self) -> &Bindings {
        &self.bindings
    }

    /// The parameters that the values use, bound or not.
    pub fn parameters(&self) -> BTreeSet<String> {
        let numeric = self.settings.values().filter(|setting| !matches!(setting.key, "objective" | "decreasing"));
        let texts = numeric.chain(self.totals_of.values()).flat_map(|setting| split_list(&setting.text));
        texts.filter_map(|text| text.parse::<Expr>().ok()).flat_map(|expr| expr.names()).collect()
    }

    /// The file's `title`.
    pub fn title(&self) -> Option<&str> {
        self.title.as_deref()
    }
}

/// The one spelling of a key of a model.
pub(crate) fn known_key(typed: &str) -> Result<&'static str, InputError> {
    let wanted = normalise_key(typed).replace('-', "");
    KEYS.into_iter().find(|key| key.replace('-', "") == wanted).ok_or_else(|| unknown("key", typed, KEYS))
}

/// A value of a file as the text that the flag of the same name takes.
fn flag_text(key: &str, entry: &Entry) -> Result<String, InputError> {
    let parts: Result<Vec<String>, InputError> = match entry.text() {
        Ok(text) => return Ok(text.to_owned()),
        _ if key == "total-of" && entry.is_table() => {
            entry.entries()?.iter().map(|part| Ok(format!("{}={}", part.typed_key(), part.text()?))).collect()
        }
        _ => entry.list().iter().map(|part| Ok(part.text()?.to_owned())).collect(),
    };
    join_entries(&parts?).map_err(|error| entry.blame(error))
}
