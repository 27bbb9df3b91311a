//! Which targets' engines are away.

use super::totals::clip;
use super::{Campaign, Session};

impl Campaign {
    /// A service's target is away when all of its workers' replicas are. `tqs run` has only those that it was given.
    pub(super) fn note_presence(&mut self, id: u64, away: Option<String>) {
        let Some(session) = self.sessions.get_mut(&id) else { return };
        let since = session.away.take().map_or(self.uptime, |(_, since)| since);
        let (position, is_overdue) = (session.record.target, self.uptime > since + self.rules.lease_timeout);
        session.away = away.map(|why| (clip(&why), since));
        let (target, is_own) = (&mut self.targets[position], self.rules.own_workers);
        let is_fellow = |it: &&Session| it.record.target == position && (it.joined || is_own && it.away.is_some());
        let fellows = || self.sessions.values().filter(is_fellow);
        let is_one_up = fellows().any(|session| session.away.is_none());
        if is_overdue && is_one_up {
            target.leases.release(id);
        }
        let away = fellows().find_map(|session| session.away.clone()).filter(|_| is_own || !is_one_up);
        let before = std::mem::replace(&mut target.progress.totals.away, away.map(|(why, _)| why));
        // In `tqs run`, the workers say so themselves.
        match (before, &target.progress.totals.away) {
            (None, Some(why)) if !is_own => tracing::warn!("{} is away: {why:?}", target.name()),
            (Some(_), None) if !is_own => tracing::info!("{} is back", target.name()),
            _ => {}
        }
    }

    pub fn has_engine_away(&self) -> bool {
        self.targets.iter().any(|target| target.progress.totals.away.is_some())
    }
}
