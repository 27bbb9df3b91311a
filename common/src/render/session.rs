//! Statements that put plan controls into a session and take them out again.

use crate::control::Control;
use crate::dialect::plans::{ToggleKind, Toggles};
use crate::dialect::{Dialect, Settings};

/// The statements that take a session from the controls `from` to the controls `to`.
pub fn change_settings(dialect: &Dialect, from: &[Control], to: &[Control]) -> Vec<String> {
    let style = dialect.spelling().settings;
    let (mut resets, mut assignments) = (Vec::new(), Vec::new());
    for control in from {
        if let Control::Setting { name, default, .. } = control
            && !to.iter().any(|kept| matches!(kept, Control::Setting { name: kept, .. } if kept == name))
        {
            match &dialect.description().spelling.reset_setting {
                Some(reset) if default == "DEFAULT" => resets.push(reset.replace("{}", name)),
                _ => assignments.push(format!("{name} = {default}")),
            }
        }
    }
    for control in to {
        if let Control::Setting { name, value, .. } = control
            && !from.contains(control)
        {
            assignments.push(format!("{name} = {value}"));
        }
    }
    let (before, after) = (switches(from), switches(to));
    if before != after {
        let Toggles { kind, setting, .. } = &dialect.description().toggles;
        assignments.push(if *kind == ToggleKind::Flags {
            let reset = (!before.is_empty()).then(|| "default".to_owned());
            let flags = after.iter().map(|(name, on)| format!("{name}={}", if *on { "on" } else { "off" }));
            format!("{setting} = '{}'", reset.into_iter().chain(flags).collect::<Vec<_>>().join(","))
        } else {
            let disabled: Vec<_> = after.iter().filter(|(_, on)| !on).map(|(name, _)| *name).collect();
            format!("{setting} = '{}'", disabled.join(","))
        });
    }
    resets.extend(match style {
        _ if assignments.is_empty() => assignments,
        Settings::SetList => vec![format!("SET {}", assignments.join(", "))],
        Settings::SetEach => assignments.iter().map(|assignment| format!("SET {assignment}")).collect(),
        Settings::Pragma => assignments.iter().map(|assignment| format!("PRAGMA {assignment}")).collect(),
    });
    resets
}

fn switches(controls: &[Control]) -> Vec<(&str, bool)> {
    (controls.iter())
        .filter_map(|control| match control {
            Control::Switch { name, on } => Some((name.as_str(), *on)),
            _ => None,
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dialect::DialectName;

    #[test]
    fn controls_that_are_left_behind_are_undone() {
        let level = Control::Setting { name: "join_cache_level".into(), value: "4".into(), default: "DEFAULT".into() };
        let switch = |name: &str| Control::Switch { name: name.into(), on: false };
        assert_eq!(
            change_settings(&Dialect::new(DialectName::Mariadb), &[level, switch("semijoin")], &[switch("mrr")]),
            ["SET join_cache_level = DEFAULT, optimizer_switch = 'default,mrr=off'"]
        );
    }
}
