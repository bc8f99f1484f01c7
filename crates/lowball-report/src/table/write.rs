//! A table in each language.

use super::cells::{Cell, Column, Kind, Table};
use crate::columns::aligned;
use crate::escape::xml;
use crate::tex::fit_width;

/// The lines of small type that one page of LaTeX holds beside a caption and notes.
const PAGE_LINES: f64 = 44.0;
/// A row's height beyond its text, in lines.
const ROW_SPACE: f64 = 0.5;
/// The width of an average character.
const CHARACTER_EM: f64 = 0.48;

pub fn text(table: &Table) -> String {
    let widest = |i: usize| table.rows.iter().map(|row| row[i].text.chars().count()).max().unwrap_or(0);
    let exact: Vec<usize> = (0..table.columns.len()).map(widest).collect();
    let cell = |(i, cell): (usize, &Cell)| match table.columns[i].kind {
        Kind::Bound => format!("{:1$} {2}{3}", cell.text, exact[i], cell.decimal, if cell.bold { "*" } else { "" }),
        _ => cell.text.clone(),
    };
    let headings: Vec<String> = table.columns.iter().map(|column| column.heading.clone()).collect();
    let rows = table.rows.iter().map(|row| row.iter().enumerate().map(cell).collect());
    let body = aligned([headings].into_iter().chain(rows));
    format!("{}\n\n{body}\n{}\n", table.caption, table.notes.join("\n").replace("Bold marks", "A star marks"))
}

pub fn markdown(table: &Table) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let cell = |cell: &Cell| match cell.bold {
        true if cell.decimal.is_empty() => format!("**{}**", cell.text),
        true => format!("{} **{}**", cell.text, cell.decimal),
        false => format!("{} {}", cell.text, cell.decimal).trim().to_owned(),
    };
    let headings = line(table.columns.iter().map(|column| column.heading.clone()).collect());
    let rows: String = table.rows.iter().map(|row| line(row.iter().map(cell).collect())).collect();
    format!(
        "### {}\n\n{headings}{}|\n{rows}\n{}\n",
        table.caption,
        "|---".repeat(table.columns.len()),
        table.notes.join(" ")
    )
}

pub fn html(table: &Table) -> String {
    let span = |kind| if kind == Kind::Bound { " colspan=\"2\"" } else { "" };
    let headings: String =
        table.columns.iter().map(|c| format!("<th scope=\"col\"{}>{}</th>", span(c.kind), xml(&c.heading))).collect();
    let cell = |(cell, column): (&Cell, &Column)| {
        let [text, decimal] =
            [&cell.text, &cell.decimal].map(|text| if cell.bold { format!("<b>{}</b>", xml(text)) } else { xml(text) });
        match column.kind {
            Kind::Bound => format!("<td class=\"exact\">{text}</td><td>{decimal}</td>"),
            Kind::Short => format!("<td class=\"exact\">{text}</td>"),
            Kind::Prose(_) => format!("<td>{text}</td>"),
        }
    };
    let rows: String = table
        .rows
        .iter()
        .map(|row| format!("<tr>{}</tr>\n", row.iter().zip(&table.columns).map(cell).collect::<String>()))
        .collect();
    format!(
        "<div class=\"scroll\"><table>\n<caption>{}</caption>\n<thead><tr>{headings}</tr></thead>\n<tbody>\n{rows}</tbody>\n\
         </table></div>\n<p class=\"note\">{}</p>\n",
        xml(&table.caption),
        xml(&table.notes.join(" "))
    )
}

/// One float for each page of rows.
pub fn latex(table: &Table) -> String {
    let kinds = || table.columns.iter().map(|column| column.kind).enumerate();
    let specification = |(i, kind): (usize, Kind)| match kind {
        Kind::Prose(most) if table.rows.iter().any(|row| row[i].text.len() > most) => {
            format!(r">{{\raggedright\arraybackslash}}p{{{:.1}em}}", most as f64 * CHARACTER_EM)
        }
        Kind::Bound => r"c@{\ \ }l".into(),
        _ => "l".into(),
    };
    let heading = |column: &Column| match column.kind {
        Kind::Bound => format!(r"\multicolumn{{2}}{{c}}{{{}}}", column.heading),
        _ => column.heading.clone(),
    };
    let head = format!(
        "\\begin{{tabular}}{{@{{}}{}@{{}}}}\n\\toprule\n{} \\\\\n\\midrule\n",
        kinds().map(specification).collect::<String>(),
        table.columns.iter().map(heading).collect::<Vec<_>>().join(" & ")
    );

    let (mut pages, mut room) = (Vec::new(), 0.0);
    for row in &table.rows {
        let lines =
            |(i, kind): (usize, Kind)| if let Kind::Prose(most) = kind { row[i].text.len().div_ceil(most) } else { 1 };
        let height = kinds().map(lines).max().unwrap_or(1) as f64 + ROW_SPACE;
        if height > room {
            pages.push(String::new());
            room = PAGE_LINES;
        }
        room -= height;
        let cell = |(i, kind): (usize, Kind)| {
            let bold =
                |text: &String| if row[i].bold { format!(r"{{\bfseries\boldmath {text}}}") } else { text.clone() };
            if kind == Kind::Bound {
                format!("{} & {}", bold(&row[i].text), bold(&row[i].decimal))
            } else {
                bold(&row[i].text)
            }
        };
        pages.last_mut().into_iter().for_each(|page| {
            *page += &(kinds().map(cell).collect::<Vec<_>>().join(" & ") + " \\\\ \\addlinespace[4pt]\n")
        });
    }

    let float = |(index, rows): (usize, &String)| {
        let (flush, continued) = if index == 0 { ("", "") } else { ("\\clearpage\n", " (continued)") };
        let notes = if index + 1 == pages.len() {
            format!("\\par\\smallskip\\raggedright\\footnotesize\n{}\n", table.notes.join("\n"))
        } else {
            String::new()
        };
        let tabular = fit_width(&format!("{head}{rows}\\bottomrule\n\\end{{tabular}}"));
        format!(
            "{flush}\\begin{{table}}[!htbp]\n\\centering\\small\n\\caption{{{}{continued}}}\\smallskip\n{tabular}{notes}\\end{{table}}\n",
            table.caption
        )
    };
    pages.iter().enumerate().map(float).collect()
}
