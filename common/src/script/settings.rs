//! SET and PRAGMA. A plan control or a setting that only affects loading is kept, one that concerns the client is
//! left out, and any other is refused.

use super::token::{Kind, Token, Tokens};
use super::{Effect, Outcome, Reader, Role, Step, refuse};
use crate::dialect::Settings;
use crate::parse::{self, excerpt};

impl Reader {
    pub(super) fn settings(&mut self, tokens: &[Token]) -> Outcome<Vec<Step>> {
        let is_list = self.dialect.spelling().settings == Settings::SetList;
        let assignments = if is_list { tokens[1..].parts() } else { vec![&tokens[1..]] };
        let mut steps = Vec::new();
        for assignment in assignments {
            let step = |(text, effect)| Step { line: assignment.at(0).line, text, role: Role::Setup(effect) };
            steps.extend(self.assign(tokens.at(0), assignment)?.map(step));
        }
        Ok(steps)
    }

    fn assign(&mut self, verb: &Token, tokens: &[Token]) -> Outcome<Option<(String, Effect)>> {
        let rules = self.dialect.scripts();
        let Assignment { scope, name, value } = Assignment::read(tokens);
        let at = if tokens.is_empty() { verb } else { tokens.at(0) };
        let only_reads = verb.is("PRAGMA") && tokens.len() == 1 && self.dialect.spelling().settings == Settings::Pragma;
        let scoped = scope.as_ref().map_or(name.clone(), |scope| format!("{scope}.{name}"));
        if only_reads || rules.ignored_settings.has(&scoped) {
            self.leave_out("client settings");
            return Ok(None);
        }
        if let Some(scope) = scope {
            return refuse(at, format!("SET {} {} reaches outside the session", scope.to_uppercase(), excerpt(&name)));
        }
        if name.starts_with('@') {
            return self.assign_variable(name, tokens, value);
        }
        // A dump saves a setting in a variable, and puts it back at its end.
        let value = match value {
            [variable] if variable.kind == Kind::Variable => self.values.get(&variable.folded()).cloned(),
            [] if verb.is("RESET") => Some("DEFAULT".into()),
            [_] => Some(value.sql()),
            [sign, _] if sign.is("-") => Some(value.sql()),
            _ => None,
        };
        let is_for_loading = rules.loading_settings.has(&name);
        let verb = if self.dialect.spelling().settings == Settings::Pragma { "PRAGMA" } else { "SET" };
        let text = format!("{verb} {name} = {}", value.as_deref().unwrap_or("DEFAULT"));
        if !is_for_loading {
            parse::check_setting(&self.dialect, &text, at.line)?;
        }
        let Some(value) = value else { return refuse(at, format!("{} must be given a plain value", excerpt(&name))) };
        let members = value.trim_matches(['\'', '"']).split(',').map(|member| member.trim().to_lowercase());
        let allowed =
            if name.ends_with("storage_engine") { rules.storage_engines.as_ref() } else { rules.values.get(&name) };
        let is_allowed =
            |member: &String| ["", "default"].contains(&&**member) || allowed.is_none_or(|all| all.has(member));
        if let Some(member) = members.into_iter().find(|member| !is_allowed(member)) {
            return refuse(at, format!("{name} = {} is not supported", excerpt(&member.to_uppercase())));
        }
        self.values.insert(name, value);
        Ok(Some((text, if is_for_loading { Effect::Other } else { Effect::Controls })))
    }

    fn assign_variable(
        &mut self,
        name: String,
        tokens: &[Token],
        value: &[Token],
    ) -> Outcome<Option<(String, Effect)>> {
        match value {
            [setting] if setting.text.starts_with("@@") => {
                let saved = self.values.get(&Assignment::read(value).name).map_or("DEFAULT", String::as_str);
                self.values.insert(name, saved.into());
                Ok(None)
            }
            _ => {
                self.values.remove(&name);
                let text = format!("SET {}", tokens.sql());
                self.confine(&super::Lexer::tokens(&self.dialect, &text))
                    .map_err(|refusal| parse::Refusal { line: tokens.at(0).line, ..refusal })?;
                Ok(Some((text, Effect::Other)))
            }
        }
    }
}

struct Assignment<'t, 'a> {
    /// Unless it is the session.
    scope: Option<String>,
    /// In lower case. A user's variable has its `@`.
    name: String,
    value: &'t [Token<'a>],
}

impl<'t, 'a> Assignment<'t, 'a> {
    fn read(tokens: &'t [Token<'a>]) -> Assignment<'t, 'a> {
        let has_scope = tokens.at(0).is_any("SESSION LOCAL GLOBAL PERSIST PERSIST_ONLY");
        let written = tokens.at(usize::from(has_scope)).folded();
        let (scope, name) = match written.strip_prefix("@@") {
            Some(name) => name.split_once('.').map_or((None, name), |(scope, name)| (Some(scope.to_owned()), name)),
            None => (None, written.as_str()),
        };
        let scopes = scope.into_iter().chain(has_scope.then(|| tokens[0].folded()));
        let scope = scopes.into_iter().find(|scope| scope != "session" && scope != "local");
        let (mut name, mut rest) = (name.to_owned(), tokens.get(1 + usize::from(has_scope)..).unwrap_or_default());
        while let [dot, part, after @ ..] = rest
            && dot.is(".")
            && part.kind == Kind::Word
        {
            (name, rest) = (format!("{name}.{}", part.folded()), after);
        }
        let value = match rest {
            [colon, equals, value @ ..] if colon.is(":") && equals.is("=") => value,
            [sign, value @ ..] if sign.is_any("= TO") => value,
            [open, value @ .., _] if open.is("(") => value,
            _ => &[],
        };
        Assignment { scope, name, value }
    }
}
