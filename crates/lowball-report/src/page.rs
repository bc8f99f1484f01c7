//! One page for all results.

use lowball_model::InputError;

use crate::notation::{Notation, Style};
use crate::show::html::{page, player};
use crate::{Results, plot, table};

impl Results {
    /// One page with the tables, the plots and every proof to play, each to at most `depth` items.
    pub fn page(&self, depth: Option<u32>) -> Result<String, InputError> {
        let mut body = String::new();
        for audit in &self.audits {
            body += &table::html(&table::audit_table(audit, &Notation::new(Style::Unicode)));
        }
        for section in &self.sections {
            if let Some(panel) = self.panel(section) {
                body += &format!("<figure class=\"plot\">{}</figure>\n", plot::svg(&[panel], None));
            }
            body += &table::html(&table::section_table(section, &Notation::new(Style::Unicode)));
        }
        if !self.proofs.is_empty() {
            let player = player(&self.proofs, depth)?;
            body = format!("<h2>Play the algorithm</h2>\n{player}<h2>Results</h2>\n{body}");
        }
        Ok(page(self.options.title.as_deref().unwrap_or("Bounds on competitive ratios"), &body))
    }
}
