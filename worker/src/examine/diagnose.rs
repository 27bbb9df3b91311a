//! What a mismatch says of its cause.

use tqs_common::cause::{self, Cause, KnownCause};
use tqs_common::control::Control;
use tqs_common::finding::Kind;

use super::Mismatch;

impl Mismatch {
    pub fn cause(&self) -> Cause {
        let mut cause = Cause {
            error: self.failure.error_signature(),
            place: self.failure.place(),
            in_baseline: self.in_baseline,
            ..Cause::default()
        };
        if self.failure.names_its_cause() {
            return cause;
        }
        cause.traits.extend(cause::traits(&self.case).into_iter().map(String::from));
        for control in &self.case.controls {
            match control {
                Control::Switch { name, on: true } if self.is_cured_by_changing(name) => {
                    cause.enablers.insert(name.clone())
                }
                Control::Setting { name, value, .. } if self.is_enabler(name, value) => {
                    cause.enablers.insert(name.clone())
                }
                Control::Prepared => cause.enablers.insert(control.label()),
                // A hint overrides the switches of its name and its strategy, which then cure nothing.
                Control::Hint { name, argument, .. } if !name.starts_with("NO_") && !name.starts_with("JOIN_") => {
                    let strategy =
                        argument.iter().filter(|it| it.chars().all(|c| c.is_ascii_uppercase()) && *it != "PRIMARY");
                    for word in strategy.chain([name]) {
                        let switch = self.dialect.description().hint_switches.get(word).cloned();
                        let switch = switch.unwrap_or_else(|| word.to_lowercase());
                        match switch.strip_suffix("=on") {
                            Some(enabler) => cause.enablers.extend([enabler.into()]),
                            None => cause.mechanisms.extend((!switch.is_empty()).then_some(switch)),
                        }
                    }
                    true
                }
                _ => false,
            };
        }
        // Any change but turning something off may cure a failure by chance.
        for (name, _) in self.changes().filter(|(name, value)| is_off(value) && !cause.enablers.contains(*name)) {
            cause.mechanisms.insert(name.into());
        }
        if !cause.has_features() {
            cause.traits.extend(cause::extent(&self.case.query).into_iter().map(String::from));
            if cause.error.is_none() {
                let cures: Vec<String> = self.cures.iter().map(|(label, _)| label.clone()).collect();
                cause.form = Some(cause::form(&self.case.query, &cures));
            }
        }
        cause
    }

    /// The name and new value of each setting or switch that cures it.
    fn changes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.cures.iter().filter_map(|(label, _)| label.split_once('='))
    }

    /// With no cure known, as for a crash, it is enough that reduction has kept the control.
    fn is_cured_by_changing(&self, name: &str) -> bool {
        self.cures.is_empty() || self.changes().any(|(changed, _)| changed == name)
    }

    /// A number only sways the plan, unless 0 turns its feature off.
    fn is_enabler(&self, name: &str, value: &str) -> bool {
        match value.trim_matches('\'').starts_with(|c: char| c.is_ascii_digit()) {
            true => self.changes().any(|change| change == (name, "0")),
            false => !is_off(value) && self.is_cured_by_changing(name),
        }
    }

    /// A known error or crash that this one has all the marks of. It takes no execution.
    pub fn repeated_fault<'a>(&self, known: &'a [KnownCause]) -> Option<&'a KnownCause> {
        let (own, traits) = (self.cause(), cause::traits(&self.case));
        let fits = |cause: &Cause| {
            cause.place.as_ref().zip(own.place.as_ref()).map(|(known, own)| known == own).unwrap_or_else(|| {
                cause.error == own.error && cause.enablers.is_subset(&own.enablers) && cause.fits(&traits)
            })
        };
        known
            .iter()
            .filter(|known| known.kind != Kind::Flaky && fits(&known.cause))
            .max_by_key(|known| known.cause.traits.len())
    }
}

fn is_off(value: &str) -> bool {
    ["off", "false"].iter().any(|off| value.trim_matches('\'').eq_ignore_ascii_case(off))
}

#[cfg(test)]
mod tests {
    use tqs_common::case::Case;
    use tqs_common::dialect::DialectName;

    use super::*;
    use crate::engine::{EngineError, Fault};
    use crate::verdict::Failure;

    fn cause(controls: Vec<Control>, cures: &[&str]) -> Cause {
        let (case, failure) =
            (Case { controls, ..Case::default() }, Failure::Engine(EngineError::new(Fault::Lost, "", "")));
        let cures = cures.iter().map(|label| (label.to_string(), Vec::new())).collect();
        Mismatch { case, failure, cures, suspects: Vec::new(), in_baseline: None, dialect: DialectName::Mysql }.cause()
    }

    #[test]
    fn a_hint_and_the_switch_for_its_mechanism_give_one_cause() {
        let hint = |name: &str, argument: Option<&str>| {
            vec![Control::Hint {
                block: 0,
                name: name.into(),
                tables: Vec::new(),
                argument: argument.map(String::from),
            }]
        };
        let switch = vec![Control::Switch { name: "batched_key_access".into(), on: true }];
        assert_eq!(cause(hint("BKA", None), &[]), cause(switch, &["batched_key_access=off"]));
        let by_switches = cause(Vec::new(), &["semijoin=off", "duplicateweedout=off"]);
        assert_eq!(cause(hint("SEMIJOIN", Some("DUPSWEEDOUT")), &[]), by_switches);
        assert_ne!(cause(hint("SEMIJOIN", Some("LOOSESCAN")), &[]), by_switches);
    }
}
