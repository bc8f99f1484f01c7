//! Results as tables. Decimals of lower bounds are rounded down, and those of upper bounds up.

mod build;
mod cells;
mod records;
mod write;

use lowball_model::InputError;

pub(crate) use self::build::{audit_table, section_name, section_table};
use self::cells::Table;
pub(crate) use self::write::html;
use crate::Results;
use crate::notation::{Notation, Style};
use crate::tex::Fragment;

/// How a table is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum TableFormat {
    /// Aligned columns.
    #[default]
    #[value(alias = "txt")]
    Text,
    /// LaTeX with booktabs.
    #[value(alias = "tex")]
    Latex,
    /// Markdown, with mathematics between dollar signs.
    #[value(alias = "md")]
    Markdown,
    /// One record for each row.
    Csv,
}

impl Results {
    /// The tables. With `standalone`, LaTeX comes as a whole document.
    pub fn table(&self, format: TableFormat, standalone: bool) -> Result<String, InputError> {
        let written = |style, write: fn(&Table) -> String| {
            let sections = self.sections.iter().map(|section| section_table(section, &Notation::new(style)));
            let audits = self.audits.iter().map(|audit| audit_table(audit, &Notation::new(style)));
            let mut tables: Vec<Table> = audits.chain(sections).collect();
            if let (Some(title), Some(first)) = (&self.options.title, tables.first_mut()) {
                let title = Notation::new(style).text(title);
                first.caption = if self.audits.len() + self.sections.len() == 1 {
                    title
                } else {
                    format!("{title}: {}", first.caption)
                };
            }
            tables.iter().map(write).collect::<Vec<_>>()
        };
        Ok(match format {
            TableFormat::Text => written(Style::Unicode, write::text).join("\n"),
            TableFormat::Markdown => written(Style::Markdown, write::markdown).join("\n"),
            TableFormat::Csv => self.csv()?,
            TableFormat::Latex => {
                Fragment::floats("\\usepackage{booktabs,graphicx,array}", written(Style::Latex, write::latex))
                    .finish(standalone)
            }
        })
    }
}
