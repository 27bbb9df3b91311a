//! Taking up an output folder: resuming its campaign, or setting it aside and beginning another.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use tqs_common::dataset::Dataset;
use tqs_common::dialect::{Dialect, DialectName};
use tqs_common::feature::Selection;

use crate::campaign::{Campaign, Rules};
use crate::config::{CampaignConfig, Settings};
use crate::kqe::Explorer;
use crate::snapshot::{Snapshot, State};
use crate::store::{Store, Stored};
use crate::{Error, output, resume};

pub struct Opened {
    pub store: Store,
    pub stored: Stored,
    /// With the seed of a resumed campaign.
    pub settings: Settings,
    pub dataset: Arc<Dataset>,
}

/// Nothing in the folder changes unless the flags and the dataset are good.
pub async fn open(config: &CampaignConfig, selection: &Selection, _lock: &File) -> Result<Opened, Error> {
    let CampaignConfig { out, seed_given, fresh, .. } = config;
    let earlier = read(out).await?;
    let is_occupied = earlier.is_some();
    let mut resumed = earlier.filter(|stored| stored.state != State::Finished && !fresh);
    let mut settings = config.settings.clone();
    if let Some(stored) = resumed.as_ref().filter(|_| !seed_given) {
        settings.exploration.seed = seed_of(stored);
    }
    let (own_settings, own_selection) = (settings.clone(), selection.clone());
    let record = tokio::task::spawn_blocking(move || resume::record(&own_settings, &own_selection))
        .await
        .map_err(Error::internal)?;
    if let Some(stored) = &mut resumed {
        // A server that died while it was ending the campaign at the old limit need not end it now.
        if stored.state == State::Stopping && ["time", "queries"].iter().any(|it| stored.settings[it] != record[it]) {
            stored.state = State::Running;
        }
        let differences = resume::obstacles(&settings, selection, &record, &stored.settings).join("; ");
        if !differences.is_empty() {
            return Err(Error::DifferentFlags { folder: out.clone(), differences });
        }
    }
    let (data, seed) = (settings.data.clone(), settings.exploration.seed);
    let dataset = tokio::task::spawn_blocking(move || Dataset::open(&data, seed)).await.map_err(Error::internal)??;

    let dataset = Arc::new(dataset);
    if !selection.skip.is_empty() && !leaves_a_query(&settings, selection, &dataset) {
        return Err(Error::NothingToTest);
    }
    if is_occupied && resumed.is_none() {
        let shelf = output::set_aside(out)?;
        tracing::info!("moved the campaign that was in {} to {}", out.display(), shelf.display());
    }
    let mut store = Store::open(&out.join(output::STORE)).await?;
    store.begin_campaign(&record).await?;
    match &resumed {
        Some(stored) => {
            tracing::info!("resuming the campaign in {} at {:.0} s, with seed {seed}", out.display(), stored.seconds)
        }
        None => {
            tracing::info!("starting a campaign in {} with seed {seed}", out.display());
        }
    }
    Ok(Opened { store, stored: resumed.unwrap_or_default(), settings, dataset })
}

/// Tried in the dialect that has the most features.
fn leaves_a_query(settings: &Settings, selection: &Selection, dataset: &Arc<Dataset>) -> bool {
    let explorer = Explorer::new(settings.exploration.clone(), dataset.clone(), Dialect::new(DialectName::Duckdb));
    explorer.selecting(Selection { focus: Vec::new(), ..selection.clone() }).has_queries()
}

/// Writes every report and finding folder again from the store.
pub async fn rewrite_reports(out: &Path) -> Result<Snapshot, Error> {
    if !out.join(output::STORE).is_file() {
        return Err(Error::NoCampaign(out.into()));
    }
    let _lock = output::lock(out).map_err(|error| match error {
        Error::Locked(folder) => Error::Live(folder),
        other => other,
    })?;
    let stored = read(out).await?.ok_or_else(|| Error::NoCampaign(out.into()))?;
    let rules = Rules { seed: seed_of(&stored), ..Rules::default() };
    let campaign = Campaign::restored(rules, stored, Vec::new(), Default::default());
    if campaign.unsettled() > 0 {
        tracing::warn!("{} stored mismatches are not findings yet: resume the campaign", campaign.unsettled());
    }
    let snapshot = campaign.snapshot();
    output::write_everything(out, &snapshot)?;
    Ok(snapshot)
}

async fn read(out: &Path) -> Result<Option<Stored>, Error> {
    let path = out.join(output::STORE);
    if !path.exists() {
        return Ok(None);
    }
    let mut store = Store::open(&path).await?;
    let stored = store.load().await;
    store.close().await;
    stored
}

fn seed_of(stored: &Stored) -> u64 {
    stored.settings["exploration"]["seed"].as_u64().unwrap_or_default()
}
