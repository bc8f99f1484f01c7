//! The one printer of aligned tables.

use lowball_model::input::printable;

/// Rows of equal length, with their cells lined up.
pub fn aligned<Row: AsRef<[String]>>(rows: impl IntoIterator<Item = Row>) -> String {
    let shown = |row: Row| row.as_ref().iter().map(|cell| printable(cell)).collect();
    let rows: Vec<Vec<String>> = rows.into_iter().map(shown).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let line = |row: &Vec<String>| {
        // A format's own padding is limited to 65,535 characters.
        let pad = |(cell, width): (&String, &usize)| cell.clone() + &" ".repeat(width + 2 - cell.chars().count());
        row.iter().zip(&widths).map(pad).collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// The values with commas between them.
pub fn listed<T: ToString>(values: impl IntoIterator<Item = T>) -> String {
    values.into_iter().map(|value| value.to_string()).collect::<Vec<_>>().join(", ")
}

/// How many there are of each kind, as in `3 confirmed, 1 refuted`.
pub fn tally<T: Ord + std::fmt::Display>(kinds: impl IntoIterator<Item = T>) -> String {
    let mut kinds: Vec<T> = kinds.into_iter().collect();
    kinds.sort();
    listed(kinds.chunk_by(T::eq).map(|same| format!("{} {}", same.len(), same[0])))
}
