//! The one writer of CSV.

use serde_json::Value;

use crate::escape::spreadsheet;

/// Rows as CSV. Null is an empty field, and no text can run as a spreadsheet's formula.
pub fn csv_text(rows: impl IntoIterator<Item = Vec<Value>>) -> String {
    let field = |value: Value| match value {
        Value::Null => String::new(),
        Value::String(text) => spreadsheet(&text),
        other => other.to_string(),
    };
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    for row in rows {
        writer.write_record(row.into_iter().map(field)).expect("memory takes every record");
    }
    String::from_utf8_lossy(&writer.into_inner().expect("memory takes every record")).into_owned()
}
