//! Runs a search with members on threads of this process.

use std::sync::Arc;
use std::sync::mpsc::channel;
use std::time::Duration;

use lowball_model::{InputError, Model};
use lowball_search::{Options, Outcome, Team, assist, search};

/// Also returns the number of subgames. With a `slice` of zero, nearly all are split.
pub fn search_in_team(
    model: &Model,
    options: &Options,
    members: usize,
    slice: Duration,
) -> Result<(Outcome, usize), InputError> {
    let (outboxes, inboxes): (Vec<_>, Vec<_>) = (0..members).map(|_| channel()).unzip();
    let (replies, inbox) = channel();
    std::thread::scope(|scope| {
        for (index, inbox) in inboxes.into_iter().enumerate() {
            let replies = replies.clone();
            scope.spawn(move || assist(model, options, inbox, &|reply| drop(replies.send((index, reply)))));
        }
        let (team, mut options) = (Arc::new(Team::new(outboxes, inbox, slice)), options.clone());
        options.team = Some(team.clone());
        Ok((search(model, &options)?, team.subgames().len()))
    })
}
