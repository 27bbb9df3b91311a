//! The scratch database as a user's script has made it.

use tqs_common::control::Control;
use tqs_common::dialect::Dialect;
use tqs_common::parse;
use tqs_common::render::{self, Script};
use tqs_common::rows::TextRows;
use tqs_common::script::{Effect, Reader, Role, Sketch, Step};

use crate::engine::{Engine, EngineError, Fault};
use crate::examine::Lab;
use crate::session::Execution;

/// Of the INSERTs that are sent in one round trip.
const BATCH_BYTES: usize = 256 << 10;

pub(crate) struct Stage {
    lab: Lab,
    /// The setup so far.
    history: Vec<Step>,
    /// How much of it the scratch database has been through; `None` if something else has happened there.
    loaded: Option<usize>,
}

pub(super) struct View<'a> {
    pub name: &'a str,
    pub definition: &'a str,
    /// Its tables have changed since, so its text may no longer say what it is.
    pub is_stale: bool,
}

/// A step of the setup that the engine did not run.
pub(crate) struct Stumble {
    /// Its position in the history.
    pub at: usize,
    pub line: usize,
    pub error: EngineError,
}

impl Stage {
    pub fn new(engine: Box<dyn Engine>) -> Stage {
        Stage { lab: Lab::new(engine), history: Vec::new(), loaded: None }
    }

    pub fn dialect(&self) -> Dialect {
        self.lab.session.dialect
    }

    pub fn reader(&mut self) -> Reader {
        self.lab.reader()
    }

    /// For work that leaves the scratch database as it is.
    pub fn lab(&mut self) -> &mut Lab {
        &mut self.lab
    }

    /// For work in an empty scratch database. The setup runs again when it is next needed.
    pub(super) fn cleared_lab(&mut self) -> &mut Lab {
        self.loaded = None;
        self.lab.lender.forget();
        _ = self.lab.session.reset();
        &mut self.lab
    }

    pub fn history(&self) -> &[Step] {
        &self.history
    }

    pub fn push(&mut self, step: Step) {
        self.history.push(step);
    }

    /// Returns the setup that it had.
    pub fn replace_history(&mut self, history: Vec<Step>) -> Vec<Step> {
        self.loaded = None;
        std::mem::replace(&mut self.history, history)
    }

    /// The next `load` starts on a new connection, in an empty database.
    pub fn unload(&mut self) {
        self.loaded = None;
    }

    /// Runs what has not run of the setup. The caller must have the lab survive an error.
    pub fn load(&mut self, stop: &dyn Fn() -> bool) -> Result<(), Stumble> {
        let stumble = |at: usize, error| Stumble { at, line: self.history.get(at).map_or(1, |step| step.line), error };
        // Borrowing may have put its own controls in place of the script's.
        let mut next = match self.loaded.take().filter(|_| !self.lab.session.has_controls()) {
            Some(loaded) => loaded,
            None => self.lab.session.reset().map(|()| 0).map_err(|error| stumble(0, error))?,
        };
        while next < self.history.len() {
            if stop() {
                return Err(stumble(next, EngineError::new(Fault::Limit, "stopped", "interrupted")));
            }
            let (rest, mut bytes) = (&self.history[next..], 0);
            let fits = |step: &&Step| {
                bytes += step.text.len();
                matches!(step.role, Role::Setup(Effect::Fills(_))) && bytes < BATCH_BYTES
            };
            let count = rest.iter().take_while(fits).count().max(1);
            let batch: Vec<String> = rest[..count].iter().map(|step| step.text.clone()).collect();
            let replies = self.lab.session.engine.run(&batch);
            let is_empty =
                || !self.history[..next].iter().any(|step| matches!(step.role, Role::Setup(Effect::CreatesTable(_))));
            let may_fail = rest[0].role == Role::Setup(Effect::Drops) && is_empty();
            if let Some(error) = replies.error.filter(|error| !may_fail || error.fault != Fault::Refused) {
                return Err(stumble(next + replies.results.len().min(count - 1), error));
            }
            next += count;
        }
        self.loaded = Some(next);
        Ok(())
    }

    /// The rows of a question about the loaded tables.
    pub(super) fn ask(&mut self, question: String, stop: &dyn Fn() -> bool) -> Result<TextRows, EngineError> {
        let answer = self.lab.session.engine.run(&[question]).into_result();
        Ok(self.unless_lost(answer, stop)?.pop().unwrap_or_default())
    }

    /// Gets a new session if the answer cost this one.
    pub(super) fn unless_lost<T>(
        &mut self,
        answer: Result<T, EngineError>,
        stop: &dyn Fn() -> bool,
    ) -> Result<T, EngineError> {
        if let Some(error) = answer.as_ref().err().filter(|error| error.fault.needs_new_session()) {
            self.lab.survive(error, stop);
            self.unload();
        }
        answer
    }

    /// The statements that run a query under other controls than the script's own.
    pub(super) fn statements(&self, own: &[Control], query: &str, controls: &[Control]) -> Vec<String> {
        let mut statements = render::change_settings(&self.dialect(), own, controls);
        match controls.contains(&Control::Prepared) && !own.contains(&Control::Prepared) {
            true => statements.extend(render::prepared(&self.dialect(), query)),
            false => statements.push(query.into()),
        }
        statements
    }

    /// Runs a query after the setup, and puts the script's own controls back. The caller must settle the execution.
    pub fn run(&mut self, own: &[Control], query: &str, controls: &[Control], stop: &dyn Fn() -> bool) -> Execution {
        if let Err(Stumble { error, .. }) = self.load(stop) {
            return Execution { error: Some(error), ..Execution::default() };
        }
        let statements = self.statements(own, query, controls);
        let mut replies = self.lab.session.engine.run(&statements);
        let mut undo = render::change_settings(&self.dialect(), controls, own);
        let is_prepared = statements.last().is_some_and(|last| last != query);
        let first = statements.len() - 1 - usize::from(is_prepared);
        undo.extend((is_prepared && replies.results.len() >= first).then(|| render::DEALLOCATE.into()));
        if replies.error.as_ref().is_some_and(|error| error.fault.needs_new_session()) {
            self.unload();
        } else if let Some(error) = (!undo.is_empty()).then(|| self.lab.session.engine.run(&undo).error).flatten() {
            self.lab.survive(&error, stop);
            self.unload();
        }
        let results = replies.results.split_off(first.min(replies.results.len()));
        Execution { results, error: replies.error, ..Execution::default() }
    }

    /// The setup, and then these statements, as a reproducer has them.
    pub(super) fn script(&self, mut statements: Vec<String>) -> Script {
        let (query, preamble) = (statements.pop().unwrap_or_default(), self.dialect().preamble());
        let setup = self.history.iter().map(|step| step.text.clone()).filter(|text| !preamble.contains(text));
        Script { setup: preamble.iter().cloned().chain(setup).chain(statements).collect(), query }
    }

    fn effects(&self) -> impl Iterator<Item = (&Effect, &Step)> {
        self.history
            .iter()
            .filter_map(|step| if let Role::Setup(effect) = &step.role { Some((effect, step)) } else { None })
    }

    pub(super) fn has(&self, wanted: &Effect) -> bool {
        self.effects().any(|(effect, _)| effect == wanted)
    }

    /// The statements that set plan controls, each with its semicolon.
    pub(super) fn settings(&self) -> String {
        let settings = self.effects().filter(|(effect, _)| **effect == Effect::Controls);
        settings.map(|(_, step)| format!("{};\n", step.text)).collect()
    }

    pub(super) fn own_controls(&self) -> Vec<Control> {
        let parsed = parse::script(&self.dialect(), &format!("{}SELECT 1", self.settings()));
        parsed.map(|parsed| parsed.case.controls).unwrap_or_default()
    }

    pub(super) fn views(&self) -> Vec<View<'_>> {
        let (dialect, mut views) = (self.dialect(), Vec::<View>::new());
        for (effect, _) in self.effects() {
            match effect {
                Effect::CreatesTable(name) | Effect::Reshapes(name) | Effect::CreatesView { name, .. } => {
                    let existed = views.iter().any(|view| view.name.eq_ignore_ascii_case(name));
                    views.retain(|view| view.name != name);
                    for view in &mut views {
                        let tables = Sketch::new(&dialect, view.definition).tables();
                        view.is_stale |= tables
                            .iter()
                            .map(String::as_str)
                            .chain([view.name])
                            .any(|used| used.eq_ignore_ascii_case(name));
                    }
                    if let Effect::CreatesView { definition, may_keep_old, .. } = effect {
                        views.push(View { name, definition, is_stale: existed && *may_keep_old });
                    }
                }
                Effect::Renames => views.iter_mut().for_each(|view| view.is_stale = true),
                Effect::Drops
                | Effect::Fills(_)
                | Effect::Analyzes
                | Effect::Controls
                | Effect::Prepares
                | Effect::Other => {}
            }
        }
        views
    }
}
