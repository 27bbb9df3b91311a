//! A section's main figures as an SVG chart: a bar for each median, and a dot for each seed.

use super::results::Section;
use crate::terminal::plain;

const WIDTH: f64 = 760.0;
const BARS_START: f64 = 370.0;
const LONGEST_BAR: f64 = 310.0;
const ROW: f64 = 24.0;

pub fn svg(section: &Section) -> String {
    let figures: Vec<_> = section.figures.iter().filter(|figure| figure.plotted).collect();
    let values = figures.iter().flat_map(|figure| figure.by_seed.values().flatten());
    let largest = values.fold(f64::MIN_POSITIVE, |largest, value| value.max(largest));
    let length = |value: f64| value / largest * LONGEST_BAR;
    let height = ROW * (figures.len() as f64 + 2.5);
    let mut lines = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="12">"#
        ),
        r#"<rect width="100%" height="100%" fill="white"/>"#.into(),
        format!(r#"<text x="10" y="20" font-weight="bold">{}</text>"#, escape(&section.title())),
        label(height - 12.0, WIDTH - 10.0, "Bars and numbers are medians; dots are seeds"),
    ];
    for (row, figure) in figures.iter().enumerate() {
        let middle = ROW * (row as f64 + 1.8);
        lines.push(label(middle, BARS_START - 8.0, &figure.name));
        lines.extend(figure.median.map(length).map(|width| {
            let top = middle - 8.0;
            format!(r##"<rect x="{BARS_START}" y="{top:.1}" width="{width:.1}" height="16" fill="#9ec5e8"/>"##)
        }));
        for value in figure.by_seed.values().flatten() {
            let x = BARS_START + length(*value);
            lines.push(format!(r##"<circle cx="{x:.1}" cy="{middle:.1}" r="3" fill="#17406b"/>"##));
        }
        lines.push(label(middle, WIDTH - 10.0, &figure.unit.show(figure.median)));
    }
    lines.join("\n") + "\n</svg>\n"
}

fn label(middle: f64, right: f64, text: &str) -> String {
    format!(r#"<text x="{right}" y="{:.1}" text-anchor="end">{}</text>"#, middle + 4.0, escape(text))
}

fn escape(text: &str) -> String {
    plain(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
