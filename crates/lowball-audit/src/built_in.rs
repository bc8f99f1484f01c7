//! What the built-in names stand for.

use lowball_exact::Bindings;
use lowball_model::{InputError, ModelSpec};
use lowball_written::{Adversary, Family};

use crate::files::{paths, text};
use crate::{Claim, Paper, catalogue};

/// Each written adversary's name and path. The name leaves out `proofs/` and the extension.
fn adversaries() -> impl Iterator<Item = (String, &'static str)> {
    let is_other =
        |path: &str| path.contains("algorithms/") || path.starts_with("catalogue/") || path.ends_with("/paper.toml");
    paths()
        .filter(move |path| !is_other(path))
        .filter_map(|path| Some((path.strip_suffix(".toml")?.replace("/proofs/", "/"), path)))
}

/// The names of the built-in written adversaries, with numbers in the order of their values.
pub fn built_in_names() -> Vec<String> {
    let mut names: Vec<String> = adversaries().map(|(name, _)| name).collect();
    names.sort_by_cached_key(|name| {
        name.split('-').map(|word| (word.parse::<u32>().ok(), word.to_owned())).collect::<Vec<_>>()
    });
    names
}

/// The written adversary with a name such as `yang-xiao-li-2024/theorem-5`.
pub fn built_in_adversary(name: &str) -> Result<Option<Adversary>, InputError> {
    adversaries().find(|(known, _)| known == name).map(|(_, path)| Adversary::parse(path, &text(path)?)).transpose()
}

/// The claim with a name such as `yang-xiao-li-2024/theorem-4`.
pub fn built_in_claim(name: &str) -> Result<Option<Claim>, InputError> {
    let Some((paper, id)) = name.split_once('/') else { return Ok(None) };
    Ok(Paper::built_in(paper)?.and_then(|paper| paper.claims.into_iter().find(|claim| claim.id == id)))
}

/// The model of a catalogue entry, a claim or a written adversary. Parameters are bound only where the source fixes
/// them, and binding them again changes the model.
pub fn built_in_model(name: &str) -> Result<Option<ModelSpec>, InputError> {
    let spec = |family: &Family, at: &Bindings| {
        let mut spec = family.expanded_model()?;
        at.iter().for_each(|(name, value)| spec.bind(name, value.clone()));
        Ok(Some(spec))
    };
    if let Some(entry) = catalogue()?.iter().find(|entry| entry.name == name) {
        return spec(&entry.family, &entry.at);
    }
    if let Some(claim) = built_in_claim(name)? {
        return spec(&claim.families()[0], &claim.at.clone().unwrap_or_default());
    }
    built_in_adversary(name)?.map_or(Ok(None), |adversary| spec(adversary.family(), &Bindings::new()))
}
