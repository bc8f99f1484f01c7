//! A play, step by step.

use lowball_algorithm::{Play, Step};
use lowball_exact::Real;
use lowball_model::Item;
use lowball_model::input::printable;
use serde_json::{Value, json};

use crate::cli::output::decimal_down;

fn listed<T: ToString>(values: impl IntoIterator<Item = T>) -> String {
    values.into_iter().map(|value| value.to_string()).collect::<Vec<_>>().join(", ")
}

fn destination(step: &Step) -> String {
    match (step.reply.machine(), &step.released) {
        (Some(machine), None) => format!("machine {}", machine + 1),
        (Some(machine), Some(released)) => format!("buffer, and {released} to machine {}", machine + 1),
        (None, _) => "buffer".to_owned(),
    }
}

fn offline_loads(play: &Play) -> Vec<Real> {
    let on = |machine| play.steps.iter().zip(&play.offline).filter(move |(_, place)| **place == machine);
    (0..play.model.machines().len()).map(|machine| on(machine).map(|(step, _)| &step.item.size).sum()).collect()
}

/// The model, the items and a table of the steps.
pub fn text(play: &Play) -> String {
    let heading = ["", "item", "goes to", "loads", "offline", ""].map(str::to_owned);
    let row = |(index, step): (usize, &Step)| {
        let offline = format!("machine {}", play.offline[index] + 1);
        [
            format!("{}.", index + 1),
            step.item.to_string(),
            destination(step),
            listed(&step.loads),
            offline,
            printable(&step.reason),
        ]
    };
    let rows: Vec<[String; 6]> = [heading].into_iter().chain(play.steps.iter().enumerate().map(row)).collect();
    let widths: Vec<usize> = (0..6).map(|column| rows.iter().map(|row| row[column].len()).max().unwrap_or(0)).collect();
    let mut text = format!("Model: {}\nItems: {}\n\n", play.model, listed(play.items().iter().map(Item::to_string)));
    if !play.algorithm.parameters.is_empty() {
        let values = play.algorithm.parameters.iter().map(|(name, value)| format!("{name} = {value}"));
        text.insert_str(0, &format!("Parameters: {}\n", printable(&listed(values))));
    }
    for row in &rows {
        let cells: Vec<String> = row[..5].iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        text += format!("{}  {}", cells.join("  "), row[5]).trim_end();
        text += "\n";
    }
    if play.steps.last().is_some_and(|last| last.loads != play.finish.loads) {
        text += &format!("After the stop the algorithm reaches the loads {}.\n", listed(&play.finish.loads));
    }
    let promised = play.model.promises().optimum.as_ref().map_or(String::new(), |x| format!(", promised as {x}"));
    let (online, offline) = (&play.online_value, &play.offline_value);
    text + &format!("ALG = {online}. OPT = {offline} with the loads {}{promised}.\n", listed(offline_loads(play)))
}

pub fn json(play: &Play) -> Value {
    let item = |(step, offline): (&Step, &usize)| {
        json!({
            "size": step.item.size,
            "grade": step.item.grade,
            "machine": step.reply.machine().map(|machine| machine + 1),
            "released": step.released.as_ref().map(|item| json!({ "size": item.size, "grade": item.grade })),
            "loads": step.loads,
            "offline": offline + 1,
            "reason": step.reason,
        })
    };
    json!({
        "ratio": play.ratio,
        "decimal": decimal_down(&play.ratio),
        "items": play.steps.iter().zip(&play.offline).map(item).collect::<Vec<_>>(),
        "online_value": play.online_value,
        "offline_value": play.offline_value,
        "algorithm": play.algorithm.name,
        "parameters": play.algorithm.parameters,
        "model": play.model,
    })
}
