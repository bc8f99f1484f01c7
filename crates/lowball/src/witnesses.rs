//! Solves the offline problems at a certificate's stops with another back end.

use clap::ValueEnum;
use lowball_check::lower::{Certificate, ItemId, Node};
use lowball_exact::Real;
use lowball_model::{Item, Limits};
use lowball_offline::{OfflineError, Schedule, ilp_optimum_within, optimum_within};
use rayon::prelude::*;

use crate::answer::{Failure, Status};

/// What finds an offline schedule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Solver {
    /// The exact dynamic programme
    #[default]
    Dp,
    /// An integer linear programme, re-checked exactly
    Ilp,
}

impl Solver {
    pub(crate) fn name(self) -> &'static str {
        if self == Self::Dp { "dynamic programme" } else { "ILP" }
    }
}

/// A stop's items, and the schedule that a solver finds for them.
struct Resolved {
    node: usize,
    items: Vec<ItemId>,
    schedule: Schedule,
    improves: bool,
}

/// Fails if the solver calls a schedule optimal that the stop's own witness beats.
fn resolve(certificate: &Certificate, solver: Solver, limits: &Limits) -> Result<Vec<Resolved>, Failure> {
    let model = &certificate.model;
    let limits = &limits.shared_by(rayon::current_num_threads());
    let item = |id: &ItemId| &certificate.items[*id as usize];
    let solve = |node: usize, offline: &[Vec<ItemId>]| {
        let unfinished = |stop| format!("{stop} came before the {} had solved every leaf", solver.name());
        limits.check().map_err(|stop| Failure::new(Status::Stopped, unfinished(stop)))?;
        let ids = offline.concat();
        let items: Vec<Item> = ids.iter().map(item).cloned().collect();
        let schedule = match solver {
            Solver::Dp => optimum_within(model, &items, limits),
            Solver::Ilp => ilp_optimum_within(model, &items, limits),
        }?;
        let loads: Vec<Real> = offline.iter().map(|ids| ids.iter().map(|id| &item(id).size).sum()).collect();
        let witness = model.score(&loads);
        if !model.objective().at_least_as_good(&schedule.score, &witness) {
            let message = format!("at node {node} it finds {}, but the witness reaches {witness}", schedule.score);
            return Err(OfflineError::Solver(message).into());
        }
        Ok(Resolved { node, items: ids, improves: schedule.score != witness, schedule })
    };
    let stops = certificate.nodes.par_iter().enumerate().filter_map(|(index, node)| match node {
        Node::Stop { offline } if offline.len() == model.machines().len() => Some(solve(index, offline)),
        _ => None,
    });
    stops.collect()
}

/// The number of stops, and of those whose witness is not optimal.
pub fn cross_check(certificate: &Certificate, solver: Solver, limits: &Limits) -> Result<(usize, usize), Failure> {
    let resolved = resolve(certificate, solver, limits)?;
    Ok((resolved.len(), resolved.iter().filter(|stop| stop.improves).count()))
}

/// Replaces every witness with the solver's schedule.
pub fn replace_witnesses(certificate: &mut Certificate, solver: Solver, limits: &Limits) -> Result<(), Failure> {
    for Resolved { node, items, schedule, .. } in resolve(certificate, solver, limits)? {
        let mut offline = vec![Vec::new(); schedule.loads.len()];
        items.into_iter().zip(schedule.assignment).for_each(|(item, machine)| offline[machine].push(item));
        certificate.nodes[node] = Node::Stop { offline };
    }
    Ok(())
}
