//! The results as Markdown: a table for each section, with a column for each seed.

use std::collections::BTreeSet;

use super::results::{Results, Section};
use crate::terminal::plain;

pub fn markdown(results: &Results) -> String {
    results.sections.iter().map(table).collect::<Vec<_>>().join("\n")
}

fn table(section: &Section) -> String {
    let seeds: BTreeSet<&u64> = section.figures.iter().flat_map(|figure| figure.by_seed.keys()).collect();
    let heads: String = seeds.iter().map(|seed| format!(" Seed {seed} |")).collect();
    let rules = "--:|".repeat(seeds.len());
    let mut text = format!("### {}\n\n| Figure |{heads} Median |\n|---|{rules}--:|\n", escape(&section.title()));
    for figure in &section.figures {
        let cell = |seed| figure.by_seed.get(seed).map_or(String::new(), |value| figure.unit.show(*value));
        let cells: String = seeds.iter().map(|seed| format!(" {} |", cell(seed))).collect();
        text += &format!("| {} |{cells} **{}** |\n", escape(&figure.name), figure.unit.show(figure.median));
    }
    text
}

fn escape(text: &str) -> String {
    plain(text).replace('|', "\\|").replace('<', "\\<")
}
