//! MODEL on the command line: a file or a built-in name, and flags that override it.

use std::path::{Path, PathBuf};

use clap::Args;
use lowball_exact::{Bindings, Expr, canonical_name};
use lowball_model::input::{number, split_list};
use lowball_model::{InputError, ModelSpec};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Model")]
pub struct ModelArgs {
    /// A TOML model file or a built-in name; flags override it
    #[arg(value_name = "MODEL")]
    pub model: Option<PathBuf>,
    /// extensible, early-work, makespan, covering or lp:P
    #[arg(long, value_name = "NAME")]
    objective: Option<String>,
    /// The number of machines [default: 2, or the length of --grades or --speeds]
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    machines: Option<String>,
    /// One grade per machine; an item of grade h fits the machines of grade at most h
    #[arg(long, value_name = "1,2")]
    grades: Option<String>,
    /// One speed per machine
    #[arg(long, value_name = "1,3/2")]
    speeds: Option<String>,
    /// No size is below X
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    min_size: Option<String>,
    /// No size is above X [default: 1]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    max_size: Option<String>,
    /// No size is above X, and an item of size X arrives
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    largest: Option<String>,
    /// That largest item has grade H
    #[arg(long, value_name = "H")]
    largest_grade: Option<String>,
    /// The sizes sum to exactly X
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    total: Option<String>,
    /// The sizes of grade H sum to exactly X (repeatable)
    #[arg(long, value_name = "H=X")]
    total_of: Vec<String>,
    /// OPT is at least as good as X, and the ratio is measured against X
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    optimum: Option<String>,
    /// Sizes never increase (--decreasing=false overrides a file)
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    decreasing: Option<String>,
    /// Up to K items may wait
    #[arg(long, value_name = "K")]
    buffer: Option<String>,
    /// After the stop the algorithm may move up to K items
    #[arg(long, value_name = "K")]
    rearrange: Option<String>,
    /// Sizes are multiples of 1/G
    #[arg(long, value_name = "G", allow_negative_numbers = true)]
    grid: Option<String>,
    /// The adversary sends at most X in all
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    max_total: Option<String>,
    /// The value of a parameter that the model uses, such as beta=3/5 (repeatable)
    #[arg(long, value_name = "NAME=X")]
    set: Vec<String>,
}

impl ModelArgs {
    /// The file or built-in model with the flags laid over it.
    pub fn spec(&self) -> Result<ModelSpec, InputError> {
        let mut spec = match self.model.as_deref() {
            Some(path) if !path.exists() => {
                match path.to_str().map(super::audit::built_in_model).transpose()?.flatten() {
                    Some(spec) => spec,
                    None => {
                        return Err(InputError::new(format!(
                            "{} is neither a file nor a built-in model",
                            path.display()
                        )));
                    }
                }
            }
            Some(path) => ModelSpec::from_file(path)?,
            None => ModelSpec::default(),
        };
        self.apply(&mut spec)?;
        Ok(spec)
    }

    /// Lays the flags over a specification.
    pub fn apply(&self, spec: &mut ModelSpec) -> Result<(), InputError> {
        let total_of = (!self.total_of.is_empty())
            .then(|| self.total_of.iter().flat_map(|list| split_list(list)).collect::<Vec<_>>().join(","));
        let flags = [
            ("objective", &self.objective),
            ("machines", &self.machines),
            ("grades", &self.grades),
            ("speeds", &self.speeds),
            ("min-size", &self.min_size),
            ("max-size", &self.max_size),
            ("largest", &self.largest),
            ("largest-grade", &self.largest_grade),
            ("total", &self.total),
            ("total-of", &total_of),
            ("optimum", &self.optimum),
            ("decreasing", &self.decreasing),
            ("buffer", &self.buffer),
            ("rearrange", &self.rearrange),
            ("grid", &self.grid),
            ("max-total", &self.max_total),
        ];
        for (key, text) in flags {
            text.iter().try_for_each(|text| spec.set(key, text))?;
        }
        parse_settings(&self.set)?.into_iter().for_each(|(name, value)| spec.bind(&name, value));
        Ok(())
    }

    /// The model file, which an output must not replace.
    pub fn file(&self) -> Option<&Path> {
        self.model.as_deref()
    }
}

/// Reads the values of `--set NAME=X`. A later value may use an earlier name.
pub fn parse_settings(settings: &[String]) -> Result<Bindings, InputError> {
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
        if bindings.insert(name, number(text, &bindings).map_err(blame)?).is_some() {
            return Err(blame(InputError::new("this parameter is given twice")));
        }
    }
    Ok(bindings)
}
