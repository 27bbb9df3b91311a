//! `--skip` and `--focus`.

use serde::{Deserialize, Serialize};

use super::{Feature, Features, Group, unknown_name};

/// The features whose members can be named one by one, as in `setting:join_cache_level`.
const WITH_MEMBERS: [(&str, Feature); 5] = [
    ("setting", Feature::Setting),
    ("switch", Feature::Switch),
    ("hint", Feature::Hint),
    ("function", Feature::Call),
    ("type", Feature::OpaqueColumn),
];

/// What a campaign never uses, and what it uses in most queries.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Selection {
    pub skip: Vec<Chosen>,
    pub focus: Vec<Chosen>,
}

/// A feature, a group, or one member of a feature. It is stored and sent as its name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Chosen {
    name: String,
    features: Features,
}

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct SelectionError(String);

impl Selection {
    /// The order of the names means nothing.
    pub fn new(mut skip: Vec<Chosen>, mut focus: Vec<Chosen>) -> Result<Selection, SelectionError> {
        for list in [&mut skip, &mut focus] {
            list.sort_by(|a, b| a.name.cmp(&b.name));
            list.dedup();
        }
        let selection = Selection { skip, focus };
        let is_ruled_out = |it: &&Chosen| (it.features - selection.skipped()).is_empty() || selection.skip.contains(it);
        match selection.focus.iter().find(is_ruled_out) {
            Some(chosen) => Err(SelectionError(format!("--focus asks for {}, which --skip rules out", chosen.name))),
            None => Ok(selection),
        }
    }

    /// The features that are skipped whole.
    pub fn skipped(&self) -> Features {
        let whole = self.skip.iter().filter(|chosen| chosen.member().is_none());
        whole.fold(Features::default(), |all, chosen| all | chosen.features)
    }

    pub fn skips(&self, (feature, member): (Feature, Option<&str>)) -> bool {
        self.skip.iter().any(|chosen| chosen.covers(feature, member))
    }

    pub fn focuses_on(&self, (feature, member): (Feature, Option<&str>)) -> bool {
        self.focus.iter().any(|chosen| chosen.covers(feature, member))
    }
}

impl Chosen {
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn features(&self) -> Features {
        self.features
    }

    pub fn member(&self) -> Option<&str> {
        self.name.split_once(':').map(|(_, member)| member)
    }

    pub fn covers(&self, feature: Feature, member: Option<&str>) -> bool {
        let is_member = |wanted: &str| member.is_some_and(|member| member.eq_ignore_ascii_case(wanted));
        self.features.has(feature) && self.member().is_none_or(is_member)
    }
}

impl std::str::FromStr for Chosen {
    type Err = SelectionError;

    fn from_str(text: &str) -> Result<Chosen, SelectionError> {
        let name = text.trim().to_lowercase();
        let selectable = Feature::selectable();
        let is_named = |feature: &Feature| match name.split_once(':') {
            Some((key, member)) => WITH_MEMBERS.contains(&(key, *feature)) && !member.is_empty(),
            None => feature.key() == name || feature.group().key() == name,
        };
        let features: Features = selectable.iter().copied().filter(is_named).collect();
        if features.is_empty() {
            let mut groups: Vec<_> = selectable.iter().map(|feature| feature.group()).map(Group::key).collect();
            groups.dedup();
            return Err(SelectionError(unknown_name(text, selectable.iter().map(|it| it.key()).chain(groups))));
        }
        Ok(Chosen { name, features })
    }
}

impl TryFrom<String> for Chosen {
    type Error = SelectionError;

    fn try_from(name: String) -> Result<Chosen, SelectionError> {
        name.parse()
    }
}

impl From<Chosen> for String {
    fn from(chosen: Chosen) -> String {
        chosen.name
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn chosen(names: &[&str]) -> Vec<Chosen> {
        names.iter().map(|name| name.parse().unwrap()).collect()
    }

    #[test]
    fn a_name_means_one_thing() {
        let keys: BTreeSet<_> = Feature::ALL.iter().map(|feature| feature.key()).collect();
        assert_eq!(keys.len(), Feature::ALL.len());
        assert!(Feature::ALL.iter().all(|feature| !keys.contains(feature.group().key())));
    }

    #[test]
    fn a_member_is_skipped_without_its_feature() {
        let selection = Selection::new(chosen(&["hint:bka", "Settings"]), Vec::new()).unwrap();
        assert_eq!(selection.skipped(), Features::from_iter([Feature::Setting, Feature::Switch]));
        assert!(selection.skips((Feature::Hint, Some("BKA"))) && !selection.skips((Feature::Hint, Some("BNL"))));
    }

    #[test]
    fn mistakes_are_named() {
        assert!("left_jion".parse::<Chosen>().unwrap_err().0.contains("the nearest are left-join"));
        assert!("left-join:x".parse::<Chosen>().is_err() && "explain".parse::<Chosen>().is_err());
        assert!(Selection::new(chosen(&["joins"]), chosen(&["left-join"])).unwrap_err().0.contains("rules out"));
        assert!(Selection::new(chosen(&["left-join"]), chosen(&["joins"])).is_ok());
    }
}
