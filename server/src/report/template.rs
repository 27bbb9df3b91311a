//! The templates, and the one place where text is made safe for them.

use minijinja::{Environment, UndefinedBehavior, Value};

use super::view::{thousands, visible};

const TEMPLATES: [(&str, &str); 7] = [
    ("page.html", include_str!("templates/page.html")),
    ("finding.html", include_str!("templates/finding.html")),
    ("plot.html", include_str!("templates/plot.html")),
    ("schema.html", include_str!("templates/schema.html")),
    ("style.css", include_str!("templates/style.css")),
    ("triage.js", include_str!("templates/triage.js")),
    ("junit.xml", include_str!("templates/junit.xml")),
];

/// A fault in a template must not stop a campaign, so it takes the report's place.
pub fn render(name: &str, context: Value) -> String {
    try_render(name, context).unwrap_or_else(|error| {
        tracing::error!("cannot write {name}: {error}");
        format!("TQS could not write this report: {}\n", error.kind())
    })
}

fn try_render(name: &str, context: Value) -> Result<String, minijinja::Error> {
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.add_filter("thousands", thousands);
    environment.set_formatter(|output, state, value| match value.as_str() {
        Some(text) if !value.is_safe() => minijinja::escape_formatter(output, state, &Value::from(visible(text))),
        _ => minijinja::escape_formatter(output, state, value),
    });
    for (name, source) in TEMPLATES {
        environment.add_template(name, source)?;
    }
    Ok(environment.get_template(name)?.render(context)? + "\n")
}
