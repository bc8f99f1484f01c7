//! A table, ready for any format to write.

/// A table whose texts are in the notation of its format.
pub(crate) struct Table {
    pub caption: String,
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<Cell>>,
    pub notes: Vec<String>,
}

pub(crate) struct Column {
    pub heading: String,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// One line of text.
    Short,
    /// Text that wraps at about this many characters.
    Prose(usize),
    /// An exact value with its decimal beside it.
    Bound,
}

#[derive(Clone, Default)]
pub(crate) struct Cell {
    pub text: String,
    pub decimal: String,
    pub bold: bool,
}
