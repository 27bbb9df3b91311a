//! What the workers' results teach the walk: which labels bring new plans, new findings, or only repeats, and which
//! traits of a written query make it likely to meet a known bug.

use std::collections::{BTreeMap, VecDeque};

use rand::RngExt;
use tqs_common::cause::Traits;
use tqs_common::seed::Random;
use tqs_common::work::Feedback;

use super::facets::Facet;
use super::index::Index;
use super::labels::{TAGS, Tag};
use super::mix::Mix;

/// Worlds whose results may still come in.
const REMEMBERED_WORLDS: usize = 256;
const REVISITS_PER_FINDING: usize = 2;
/// What is left of the counts after each world.
const DECAY: f32 = 0.99;
/// Examining a repeat costs as much as testing dozens of queries, so queries that repeat more often are thinned out.
const TOLERABLE_REPEAT_RATE: f32 = 0.03;
/// A new finding makes up for this many of them.
const REPEATS_PER_FINDING: f32 = 3.0;
/// Another bug may hide behind the frequent one, so some are always kept.
const LEAST_KEPT: f32 = 0.1;
const MOST_FRUITFUL: usize = 128;
/// How much likelier a fruitful query's labels are in a walk that imitates it.
const KINSHIP: f32 = 6.0;

/// What is remembered of a query until its results come in.
pub struct Marks {
    pub tags: Vec<Tag>,
    /// These show what no label does, such as the types that a key compares.
    pub traits: Traits,
    pub facets: Vec<Facet>,
}

#[derive(Clone, Copy, Default)]
struct Yield {
    queries: f32,
    new_plans: f32,
    new_findings: f32,
    repeats: f32,
}

pub struct Steering {
    /// Each world's number and queries.
    issued: VecDeque<(u64, Vec<Marks>)>,
    overall: Yield,
    by_tag: [Yield; TAGS],
    by_trait: BTreeMap<&'static str, Yield>,
    /// The labels of queries that gave new findings: bugs live near each other.
    revisits: VecDeque<Vec<Tag>>,
    /// The labels of the latest queries that gave new plan fragments.
    fruitful: VecDeque<Vec<Tag>>,
}

impl Steering {
    pub fn new() -> Steering {
        let (issued, overall, by_trait, revisits, fruitful) = Default::default();
        Steering { issued, overall, by_tag: [overall; TAGS], by_trait, revisits, fruitful }
    }

    pub fn remember(&mut self, world_number: u64, queries: Vec<Marks>) {
        if self.issued.len() == REMEMBERED_WORLDS {
            self.issued.pop_front();
        }
        self.issued.push_back((world_number, queries));
    }

    pub fn learn(&mut self, world_number: u64, feedback: &Feedback, index: Option<&mut Index>) {
        let position = self.issued.iter().position(|(number, _)| *number == world_number);
        let Some((_, queries)) = position.and_then(|position| self.issued.remove(position)) else { return };
        index.into_iter().for_each(|index| self.tell(index, &queries, feedback));
        for counts in self.by_tag.iter_mut().chain(self.by_trait.values_mut()).chain([&mut self.overall]) {
            [&mut counts.queries, &mut counts.new_plans, &mut counts.new_findings, &mut counts.repeats]
                .into_iter()
                .for_each(|n| *n *= DECAY);
        }
        for (position, Marks { tags, traits, .. }) in (0..).zip(&queries) {
            let count = |counts: &mut Yield| {
                counts.queries += 1.0;
                counts.new_plans += f32::from(feedback.new_plans.contains(&position));
                counts.new_findings += f32::from(feedback.new_findings.contains(&position));
                counts.repeats += f32::from(feedback.repeats.contains(&position));
            };
            count(&mut self.overall);
            tags.iter().for_each(|&tag| count(&mut self.by_tag[usize::from(tag)]));
            traits.iter().for_each(|name| count(self.by_trait.entry(name).or_default()));
            if feedback.new_findings.contains(&position) && self.revisits.len() < 4 * REVISITS_PER_FINDING {
                self.revisits.extend(std::iter::repeat_n(tags.clone(), REVISITS_PER_FINDING));
            }
        }
    }

    fn tell(&mut self, index: &mut Index, queries: &[Marks], feedback: &Feedback) {
        let facets_at =
            |position: &u32| queries.get(*position as usize).map(|it| &it.facets).filter(|it| !it.is_empty());
        feedback.new_findings.iter().filter_map(facets_at).for_each(|facets| index.note_finding(facets));
        feedback.repeats.iter().filter_map(facets_at).for_each(|facets| index.note_repeat(facets));
        for observation in &feedback.observations {
            let marks = queries.get(observation.position as usize).filter(|marks| !marks.facets.is_empty());
            if let Some(marks) = marks.filter(|marks| index.learn(&marks.facets, observation)) {
                self.fruitful.truncate(MOST_FRUITFUL - 1);
                self.fruitful.push_front(marks.tags.clone());
            }
        }
    }

    /// A mix for a mutation of one. Its graph names another world's tables, so only its labels carry over.
    pub fn like_a_fruitful_query(&self, mix: &Mix, random: &mut Random) -> Option<Mix> {
        let (tags, mut mix) = (self.fruitful.get(random.random_range(0..self.fruitful.len().max(1)))?, mix.clone());
        tags.iter().for_each(|&tag| mix.scale(tag, KINSHIP));
        Some(mix)
    }

    /// The chance that a query with these traits is worth running.
    pub fn worth(&self, traits: &Traits) -> f32 {
        let counts = traits.iter().filter_map(|name| self.by_trait.get(name));
        let worst_rate = counts
            .map(|counts| (counts.repeats - REPEATS_PER_FINDING * counts.new_findings) / (counts.queries + 50.0))
            .fold(0.0, f32::max);
        (TOLERABLE_REPEAT_RATE / worst_rate).clamp(LEAST_KEPT, 1.0)
    }

    /// Every other world at most is a revisit.
    pub fn steer(&mut self, mix: &mut Mix, world_number: u64) {
        for (tag, counts) in (0..).zip(&self.by_tag) {
            // Rates are drawn towards the overall one while a label has few queries.
            let rate = |count: fn(&Yield) -> f32| {
                let overall = count(&self.overall) / (self.overall.queries + 1.0);
                ((count(counts) + 500.0 * overall) / (counts.queries + 500.0), overall)
            };
            let ((plans, usual_plans), (repeats, usual_repeats)) = (rate(|y| y.new_plans), rate(|y| y.repeats));
            let novelty = ((plans + 0.002) / (usual_plans + 0.002)).sqrt().clamp(0.8, 1.4);
            let (findings, usual_findings) = rate(|y| y.new_findings);
            let weakness = ((findings + 1e-4) / (usual_findings + 1e-4)).powf(1.5).clamp(0.5, 4.0);
            let staleness =
                ((repeats + TOLERABLE_REPEAT_RATE) / (usual_repeats + TOLERABLE_REPEAT_RATE)).clamp(1.0, 4.0);
            mix.scale(tag, novelty * weakness / staleness);
        }
        if world_number.is_multiple_of(2) {
            self.revisits.pop_front().into_iter().flatten().for_each(|tag| mix.scale(tag, 3.0));
        }
    }
}

#[cfg(test)]
mod tests {
    use tqs_common::dialect::{Dialect, DialectName};
    use tqs_common::seed;

    use super::*;
    use crate::kqe::Grammar;
    use crate::kqe::labels::{Kind, Label};

    fn full_joins_after(feedback: Feedback) -> usize {
        let mut steering = Steering::new();
        let kinds = (0..4000).map(|position| if position < 1000 { Kind::Full } else { Kind::Inner });
        steering.remember(
            0,
            kinds.map(|kind| Marks { tags: vec![kind.tag()], traits: Traits::new(), facets: Vec::new() }).collect(),
        );
        steering.learn(0, &feedback, None);
        let mut mix = Mix::new(Grammar::Full, &Dialect::new(DialectName::Sqlite));
        steering.steer(&mut mix, 2);
        let mut random = seed::derive(1, "test", 0);
        (0..10_000).filter(|_| mix.pick::<Kind>(&mut random) == Kind::Full).count()
    }

    #[test]
    fn repeats_repel_and_news_attracts() {
        let neutral = full_joins_after(Feedback::default());
        assert!(full_joins_after(Feedback { repeats: (0..500).collect(), ..Feedback::default() }) < neutral * 2 / 3);
        assert!(full_joins_after(Feedback { new_plans: (0..500).collect(), ..Feedback::default() }) > neutral);
        assert!(full_joins_after(Feedback { new_findings: vec![0], ..Feedback::default() }) > neutral * 2);
    }

    #[test]
    fn only_a_trait_that_keeps_meeting_known_bugs_is_thinned_out() {
        let mut steering = Steering::new();
        let traits = |position| Traits::from(["index", if position < 100 { "dates" } else { "text" }]);
        steering.remember(
            0,
            (0..4000)
                .map(|position| Marks { tags: Vec::new(), traits: traits(position), facets: Vec::new() })
                .collect(),
        );
        steering.learn(0, &Feedback { repeats: (0..80).collect(), ..Feedback::default() }, None);
        assert_eq!(steering.worth(&traits(0)), LEAST_KEPT);
        assert_eq!(steering.worth(&traits(100)), 1.0);
        assert_eq!(steering.worth(&Traits::from(["UNION"])), 1.0);
    }
}
