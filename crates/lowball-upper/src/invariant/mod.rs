//! The search for a proof or a counterexample, from the cheapest attempt to the dearest.

mod game;
mod grow;
mod refute;
mod shape;
pub(crate) mod simplex;
mod unroll;

use lowball_check::invariant::check::Region;
use lowball_check::invariant::moves::Mode;
use lowball_check::invariant::obstacle::Obstacle;
use lowball_check::invariant::system::System;
use lowball_check::invariant::{Statement, Theorem};
use lowball_exact::polyhedron::has_point;
use lowball_exact::{Bindings, Expr, Ratio, Real};
use lowball_model::InputError;
use lowball_search::{Limits, Stop};

use self::game::Game;
use self::grow::{Detail, invariant};
pub use self::refute::Counterexample;
use self::shape::Shape;
use self::simplex::weights;

const DETAILS: [Detail; 3] = [Detail::Rules, Detail::LastItems, Detail::Counts];

/// The end of [`prove`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// The statement holds.
    Proved(Box<Theorem>),
    /// An input beats the claim.
    Refuted(Box<Counterexample>),
    /// Neither was found, for this reason.
    Undecided(String),
    /// A limit ended the attempt.
    Stopped(Stop),
}

/// Proves or refutes a statement for all real sizes and inputs of any length. A model that the method does not cover
/// is an error.
pub fn prove(statement: &Statement, limits: &Limits) -> Result<Verdict, InputError> {
    statement.check_parameters()?;
    let attempt = System::new(statement, Some(weights)).and_then(|system| match &statement.claim {
        Some(claim) => decide(statement, &system, &statement.fixed(claim), limits),
        None => Ok(match least_provable(statement, &system, &DETAILS, Ratio::Infinite, limits)? {
            Some(theorem) => Verdict::Proved(theorem.into()),
            None => Verdict::Undecided("no finite ratio was proved; `attack` shows whether it is unbounded".into()),
        }),
    });
    match attempt {
        Ok(verdict) => Ok(verdict),
        Err(Obstacle::Input(error)) => Err(error),
        Err(Obstacle::Stopped(stop)) => Ok(Verdict::Stopped(stop)),
        Err(Obstacle::Undecided(message) | Obstacle::Flaw { message, .. }) => Ok(Verdict::Undecided(message)),
    }
}

/// The supremum of the ratio over the states of a set at which the adversary may stop.
fn worst_ratio(system: &System, mode: &Mode, shape: &Shape) -> Ratio {
    let [top, bottom] = system.top_and_bottom();
    let mut worst = Ratio::from(Real::ONE);
    for end in system.ends(mode) {
        let generators = shape.cut(&end);
        if has_point(&generators, end.iter().chain(&shape.strict)) {
            let gaining = generators.iter().filter(|generator| top.dot(generator).is_positive());
            worst = gaining.map(|g| Ratio::of(&top.dot(g), &bottom.dot(g).max(Real::ZERO))).fold(worst, Ratio::max);
        }
    }
    worst
}

fn regions(found: Vec<(Region, Shape)>) -> Vec<Region> {
    found.into_iter().map(|(region, _)| region).collect()
}

fn decide(statement: &Statement, system: &System, claim: &Expr, limits: &Limits) -> Result<Verdict, Obstacle> {
    match claim.names().into_iter().find(|name| !system.parameters.contains(name)) {
        Some(name) => {
            return Err(InputError::from(lowball_exact::Error::UnknownName(name)).about("in the claim").into());
        }
        None if claim.names().is_empty() => {
            drop(claim.eval(&Bindings::new()).map_err(|e| InputError::from(e).about("in the claim"))?)
        }
        None => {}
    }
    let acceptable = |mode: &Mode, shape: &Shape| match claim {
        Expr::Number(claim) if system.curves().is_empty() => {
            worst_ratio(system, mode, shape) <= Ratio::from(claim.clone())
        }
        _ => true,
    };
    let (game, mut suspect) = (Game::new(system), Bindings::new());
    let mut reason = "no invariant that was tried implies the claim, and no input that was tried beats it".to_owned();
    for (round, detail) in DETAILS.into_iter().enumerate() {
        let found = game.as_ref().map_err(Obstacle::clone).and_then(|game| invariant(game, detail, acceptable, limits));
        match found
            .and_then(|found| found.map(|found| Theorem::new(statement, system, regions(found), limits)).transpose())
        {
            Ok(Some(theorem)) => return Ok(Verdict::Proved(theorem.into())),
            Ok(None) => {}
            Err(Obstacle::Flaw { rule: "ratio", at, .. }) => suspect = at,
            Err(Obstacle::Flaw { rule: "placement", .. }) => {
                reason = "it was not shown that some rule places every item".into()
            }
            Err(Obstacle::Undecided(message) | Obstacle::Flaw { message, .. }) => reason = message,
            Err(other) => return Err(other),
        }
        if round == 0 {
            let mut attacks = refute::attacks(statement, system, limits);
            if let Some(found) = attacks.find(|found| found.as_ref().map_or(true, |found| found.beats(claim))) {
                return Ok(Verdict::Refuted(found?.into()));
            }
        }
    }
    let found = refute::off_the_grid(statement, &game?, claim, &suspect, limits)?;
    Ok(found.map_or(Verdict::Undecided(reason), |found| Verdict::Refuted(found.into())))
}

/// A proof of a ratio below `bound`. A rule file that does not fit the model has none. A `quick` attempt leaves out the
/// finest kind of invariant.
pub(crate) fn improve_on(statement: &Statement, bound: Ratio, quick: bool, limits: &Limits) -> Option<Theorem> {
    let details = &DETAILS[..DETAILS.len() - usize::from(quick)];
    least_provable(statement, &System::new(statement, Some(weights)).ok()?, details, bound, limits).ok()?
}

/// Tries finer invariants until one meets the worst input on a grid. Only a ratio below `least` counts.
fn least_provable(
    statement: &Statement,
    system: &System,
    details: &[Detail],
    mut least: Ratio,
    limits: &Limits,
) -> Result<Option<Theorem>, Obstacle> {
    let attacked = refute::attacks(statement, system, limits).map(|found| Ok(found?.play.ratio));
    let reached = attacked.collect::<Result<Vec<Ratio>, Obstacle>>()?.into_iter().fold(Real::ONE.into(), Ratio::max);
    if least <= reached {
        return Ok(None);
    }
    let (game, mut best) = (Game::new(system)?, None);
    for &detail in details {
        let found = match invariant(&game, detail, |mode, shape| worst_ratio(system, mode, shape) < least, limits) {
            Err(Obstacle::Stopped(_)) if best.is_some() => break,
            found => found?.unwrap_or_default(),
        };
        let worst = found.iter().map(|(region, shape)| worst_ratio(system, &region.mode, shape)).max();
        let Some(Ratio::Finite(ratio)) = worst else { continue };
        let claimed = statement.clone().claiming(Expr::Number(ratio.clone()));
        match Theorem::new(&claimed, system, regions(found), limits) {
            Ok(theorem) => (best, least) = (Some(theorem), ratio.into()),
            Err(Obstacle::Stopped(stop)) if best.is_none() => return Err(stop.into()),
            Err(_) => {}
        }
        if least == reached {
            break;
        }
    }
    Ok(best)
}
