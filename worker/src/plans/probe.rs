//! Asks an engine which of its dialect's controls it has, and what their defaults are.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use tqs_common::ast::*;
use tqs_common::control::Control;
use tqs_common::database::{Column, Database, Index, IndexKind, Table};
use tqs_common::dialect::plans::{Axis, ControlEntry, Edit, ToggleKind};
use tqs_common::dialect::{Dialect, Feature};
use tqs_common::feature;
use tqs_common::render::{self, Layout};
use tqs_common::rows::TextRows;
use tqs_common::seed;
use tqs_common::types::Type;
use tqs_common::work::TurnedOff;

use super::Choice;
use super::edit;
use super::outline::Outline;
use crate::engine::{Engine, EngineError, Fault};

/// What a toggle has for an entry, since no dialect lists it.
static TOGGLE: LazyLock<ControlEntry> = LazyLock::new(ControlEntry::default);

pub struct Probed {
    pub choices: Vec<Choice>,
    /// Each setting and switch that the choices use, at its default.
    pub defaults: Vec<Control>,
    pub explain: &'static str,
    pub turned_off: Vec<TurnedOff>,
}

struct Probe<'a> {
    engine: &'a mut dyn Engine,
    dialect: Dialect,
    database: Database,
    query: Query,
    /// By name: the control at its default, or why the engine lacks it.
    defaults: BTreeMap<String, Result<Control, String>>,
    reads_hints: bool,
}

pub fn probe(engine: &mut dyn Engine) -> Probed {
    let dialect = engine.identity().dialect;
    let (database, query) = sample(&dialect);
    let mut probe = Probe { engine, dialect, database, query, defaults: BTreeMap::new(), reads_hints: true };
    let mut turned_off = Vec::new();
    probe.create_table();
    // An engine that has no complaint of a made-up hint takes every hint for a comment.
    let made_up = Control::Hint { block: 0, name: "TQS_UNKNOWN".into(), tables: Vec::new(), argument: None };
    probe.reads_hints = dialect.description().hint_warnings.is_none() || probe.unknown_hint(&[made_up]).is_some();
    let toggles = probe.toggles().unwrap_or_else(|error| {
        turned_off.push(TurnedOff { what: "optimiser switches".into(), why: error.message });
        Vec::new()
    });
    let axes = dialect.description().controls.iter();
    let entries = axes.flat_map(|(axis, entries)| entries.iter().map(move |entry| (*axis, entry)));
    let listed: Vec<_> = entries.map(|(axis, entry)| probe.resolve(axis, entry)).collect();
    let mut choices = Vec::new();
    for choice in listed.into_iter().chain(toggles.into_iter().map(Ok)) {
        match choice.and_then(|choice| probe.try_out(choice)) {
            Ok(choice) => choices.push(choice),
            Err(refusal) if turned_off.iter().any(|known| known.what == refusal.what) => {}
            Err(refusal) => turned_off.push(refusal),
        }
    }
    let own = dialect.spelling().explain;
    let explain = if probe.ask(&format!("{own} {}", probe.select(&[]))).is_ok() { own } else { "EXPLAIN" };
    _ = probe.ask(&render::drop_table(&dialect, &probe.database.tables[0]));
    Probed { choices, defaults: probe.defaults.into_values().flatten().collect(), explain, turned_off }
}

impl Probe<'_> {
    fn ask(&mut self, statement: &str) -> Result<TextRows, EngineError> {
        Ok(self.engine.run(&[statement.into()]).into_result()?.pop().unwrap_or_default())
    }

    /// If this fails, so does every trial, with a message that says why.
    fn create_table(&mut self) {
        self.engine.run(&render::create_database(&self.dialect, &self.database));
    }

    fn select(&self, controls: &[Control]) -> String {
        render::select(&self.dialect, &self.database, &self.query, controls, Layout::OneLine)
    }

    /// What the engine says of a hint among the controls that it does not know.
    fn unknown_hint(&mut self, controls: &[Control]) -> Option<String> {
        let warnings = self.dialect.description().hint_warnings.as_ref()?;
        let rows = match self.engine.run(&[self.select(controls), warnings.list.clone()]).into_result() {
            Ok(mut results) => results.pop()?,
            Err(error) => return (error.fault == Fault::Refused).then_some(error.message),
        };
        rows.into_iter().find_map(|row| {
            let [_, Some(code), Some(message)] = &row[..] else { return None };
            warnings.unknown.iter().any(|sign| sign == code || message.contains(sign)).then(|| message.clone())
        })
    }

    /// Each of the engine's toggles in the state that is not its default.
    fn toggles(&mut self) -> Result<Vec<Choice>, EngineError> {
        let toggles = &self.dialect.description().toggles;
        let cells: Vec<String> = match toggles.kind {
            ToggleKind::None => Vec::new(),
            ToggleKind::Flags => {
                let list = self.ask(&toggles.list)?.concat().into_iter().flatten().collect::<String>();
                list.split([',', '=']).map(String::from).collect()
            }
            ToggleKind::Disabled | ToggleKind::Settings => {
                self.ask(&toggles.list)?.concat().into_iter().flatten().collect()
            }
        };
        let is_plain = |name: &str| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '.');
        let mut choices = Vec::new();
        for [name, state] in cells.as_chunks().0.iter().filter(|[name, _]| is_plain(name)) {
            let default = match toggles.kind {
                ToggleKind::Settings => self.setting(name, state),
                _ => Control::Switch { name: name.clone(), on: state == "on" },
            };
            let settings = vec![with_value(&default, opposite(state))];
            self.defaults.insert(name.clone(), Ok(default));
            let needs = toggles.needs.iter().find(|(start, _)| name.starts_with(start));
            let needs = needs.map_or(&TOGGLE.needs, |(_, needs)| needs);
            choices.push(Choice { needs, ..Choice::new(Axis::Toggle, &TOGGLE, settings) });
        }
        Ok(choices)
    }

    fn setting(&self, name: &str, value: &str) -> Control {
        let has_keyword = self.dialect.description().spelling.has_default_keyword.unwrap_or(true);
        let default = if has_keyword { "DEFAULT" } else { value };
        Control::Setting { name: name.into(), value: value.into(), default: default.into() }
    }

    fn default_of(&mut self, name: &str) -> Result<Control, String> {
        if !self.defaults.contains_key(name) {
            let default = match self.ask(&self.dialect.description().spelling.read_setting.replace("{}", name)) {
                Ok(rows) => rows.concat().pop().flatten().ok_or_else(|| "the engine has no such setting".to_owned()),
                Err(error) => Err(error.message),
            };
            self.defaults.insert(name.into(), default.map(|value| self.setting(name, &value)));
        }
        self.defaults[name].clone()
    }

    /// Leaves out the settings that are at their default already.
    fn resolve(&mut self, axis: Axis, entry: &'static ControlEntry) -> Result<Choice, TurnedOff> {
        let mut settings = Vec::new();
        for (name, value) in &entry.set.0 {
            let default = self.default_of(name).map_err(|why| TurnedOff { what: name.into(), why })?;
            let setting = with_value(&default, value);
            let meaning = |control: &Control| control.label().to_lowercase().replace("=on", "=1").replace("=off", "=0");
            if meaning(&setting) != meaning(&default) {
                settings.push(setting);
            }
        }
        Ok(Choice::new(axis, entry, settings))
    }

    /// Runs the sample query under the choice, and notes the labels of its controls.
    fn try_out(&mut self, mut choice: Choice) -> Result<Choice, TurnedOff> {
        let outline = Outline::new(&self.database, &self.query);
        let controls =
            [choice.settings.clone(), edit::controls(choice.entry, &outline, &mut seed::derive(0, "probe", 0))]
                .concat();
        choice.labels = controls.iter().map(Control::label).collect();
        choice.sample = controls.clone();
        let what = choice.labels.first().map_or("the default plan", String::as_str);
        let refusal = |why: String| TurnedOff { what: what.into(), why };
        if choice.entry.edit == Some(Edit::Prepare) && !self.dialect.has(Feature::Prepare) {
            return Err(refusal("the engine has no PREPARE".into()));
        }
        if controls.iter().any(|control| !self.dialect.has(feature::of_control(control).0)) {
            return Err(refusal("the dialect turns it off".into()));
        }
        if choice.entry.hint.is_some() {
            if !self.reads_hints {
                return Err(TurnedOff {
                    what: "optimiser hints".into(),
                    why: "the engine takes them for comments".into(),
                });
            }
            if let Some(warning) = self.unknown_hint(&controls) {
                return Err(refusal(warning));
            }
        }
        let mut statements = render::change_settings(&self.dialect, &[], &controls);
        statements.push(self.select(&controls));
        let error = self.engine.run(&statements).error;
        let undone = self.engine.run(&render::change_settings(&self.dialect, &controls, &[])).error.is_none();
        if !undone && self.engine.reset().is_ok() {
            self.create_table();
        }
        // Any other failure is for the campaign to meet and report.
        match error {
            Some(error) if error.fault == Fault::Refused => Err(refusal(error.message)),
            _ => Ok(choice),
        }
    }
}

fn opposite(state: &str) -> &'static str {
    match state {
        "on" => "off",
        "true" => "false",
        "false" => "true",
        "1" => "0",
        "0" => "1",
        _ => "on",
    }
}

fn with_value(control: &Control, value: &str) -> Control {
    match control.clone() {
        Control::Setting { name, default, .. } => Control::Setting { name, value: value.into(), default },
        Control::Switch { name, .. } => Control::Switch { name, on: value == "on" },
        other => other,
    }
}

/// A query that every edit can be aimed at.
fn sample(dialect: &Dialect) -> (Database, Query) {
    let table = Table {
        name: "tqs_probe".into(),
        columns: vec![Column { name: "a".into(), ty: Type::INT, not_null: false }],
        indexes: vec![Index { name: "tqs_probe_a".into(), kind: IndexKind::Plain, columns: vec![0] }],
        ..Table::default()
    };
    let scan = |alias| Select {
        items: vec![Expr::column(alias, 0)],
        from: Some(Source::Table { alias, table: 0 }),
        ..Select::default()
    };
    let form = if dialect.has(Feature::Cte) { Form::Cte } else { Form::Inline };
    let derived = Source::Derived { alias: 1, form, query: Box::new(scan(2).into()) };
    let on = Expr::compare(Comparison::Eq, Expr::column(0, 0), Expr::column(1, 0));
    let select = Select {
        from: Some(Source::join(JoinKind::Inner, Source::Table { alias: 0, table: 0 }, derived, Some(on))),
        filter: Some(Expr::In { row: vec![Expr::column(0, 0)], query: Box::new(scan(3).into()), negated: false }),
        ..scan(0)
    };
    (Database { tables: vec![table] }, select.into())
}
