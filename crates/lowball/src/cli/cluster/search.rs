//! Sets a search up to use every rank.

use std::sync::Arc;
use std::time::Duration;

use lowball_model::Model;
use lowball_search::{Options, Team};
use serde_json::{Value, json};

use super::member::{Job, rank_memory};
use super::take_hub;
use crate::cli::limit_args::LimitArgs;

/// How long a rank works on a subgame before it gives it back to be split.
const SLICE: Duration = Duration::from_millis(200);

/// Gives the options a team if there are other ranks.
pub fn search_team(model: &Model, options: &mut Options, flags: &LimitArgs) {
    let Some(mut hub) = take_hub() else { return };
    // The search itself solves subgames here, on its own table.
    hub.outboxes.pop();
    hub.announce(
        &Job::Search { model: model.clone().into(), grid: options.grid, max_total: options.max_total.clone() },
        flags,
    );
    options.limits = options.limits.clone().with_memory(rank_memory(flags, hub.neighbours));
    options.team = Some(Arc::new(Team::new(hub.outboxes, hub.inbox, SLICE)));
}

/// What the subgames cost, from which the gain of more ranks can be estimated.
pub fn effort_json(team: &Team) -> Value {
    let subgames = team.subgames();
    let seconds = |cancelled: bool| {
        subgames.iter().filter(|s| s.cancelled == cancelled).map(|s| s.time).sum::<Duration>().as_secs_f64()
    };
    json!({
        "count": subgames.len(),
        "seconds": seconds(false),
        "cancelled_seconds": seconds(true),
        "longest_chain_seconds": subgames.iter().map(|subgame| subgame.chain).max().unwrap_or_default().as_secs_f64(),
    })
}
