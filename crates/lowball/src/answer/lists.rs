//! Several values in one line.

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
