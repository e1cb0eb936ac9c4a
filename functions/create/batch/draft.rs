//! Reading a batch's request into its record and its items.

use std::collections::HashMap;

use restage_shared::api::{ApiError, Call};
use restage_shared::crypto;
use restage_shared::fields::{Fields, SharedDefaults};
use restage_shared::ids::{BatchId, SourceId};
use restage_shared::model::batch::{Batch, MAX_ITEMS};
use restage_shared::request::{CreateBatch, CreateGeneration, PhotoReference};
use restage_shared::table::Record;

use super::Item;
use super::set::Set;
use crate::create::groups;

pub struct Draft {
    pub batch: Batch,
    pub items: Vec<Item>,
    pub is_matched: bool,
}

impl Draft {
    pub async fn read(call: &Call<'_>) -> Result<Self, ApiError> {
        let (id, urls) = (BatchId::derive(&[&call.idempotency_key()?]), call.app.settings.urls);
        let fields = call.request.fields()?;
        let request_fingerprint = crypto::fingerprint(&[&fields.canonical()]);
        let shared = CreateBatch::OWN.into_iter().fold(fields.clone(), Fields::without);
        let shared = shared.into_defaults::<CreateGeneration>(urls);

        let (CreateBatch { items, group_brackets, r#match, settings }, mut remarks) = fields.read(urls)?;
        // The other shared settings are judged, and warned of, with each item.
        remarks.ignore_all_but(&[&CreateBatch::OWN[..], &["reference", "webhook"]].concat());
        let is_grouped = group_brackets == Some(true);
        if let Some(items) = items.as_ref().filter(|items| items.len() > MAX_ITEMS && !is_grouped) {
            remarks.fault("items", CreateBatch::wrong_count(items.len()));
        }
        let (photos, _) = remarks.finish_with(items)?;

        let mut batch = Batch {
            id,
            org: call.org().clone(),
            request_fingerprint,
            request_id: call.request.id.clone(),
            reference: settings.options.reference,
            webhook_url: settings.options.webhook.map(|webhook| webhook.url),
            groups: vec![],
            tones: None,
            near_copies: vec![],
            refusals: vec![],
            submitting_until: None,
            settled: false,
            jobs_announced: 0,
            created_at: call.app.now(),
        };
        let mut groups: Vec<_> = (0..photos.len()).map(|place| vec![place]).collect();
        if is_grouped {
            groups = group(call, &batch, &photos, &shared).await?;
            batch.groups.clone_from(&groups);
        }
        let mut items = Vec::new();
        for (index, places) in groups.iter().enumerate() {
            let mut members = places.iter().filter_map(|&place| Some((place, photos.get(place)?)));
            let first = members.next().ok_or_else(ApiError::idempotency_conflict)?;
            let set = Set { call, id: batch.job_id(index), shared: &shared, first, others: members.collect() };
            items.push(set.read().await?);
        }
        batch.refusals = vec![None; items.len()];
        Ok(Self { batch, items, is_matched: r#match == Some(true) })
    }
}

/// The places in the request of each set's or single's photos.
async fn group(
    call: &Call<'_>,
    draft: &Batch,
    photos: &[Fields],
    shared: &SharedDefaults,
) -> Result<Vec<Vec<usize>>, ApiError> {
    // A retry keeps the first request's groups, whatever has become of the photos.
    if let Some(earlier) = call.app.table.get::<Batch>(&draft.key()).await? {
        let is_retry = earlier.request_fingerprint == draft.request_fingerprint;
        return is_retry.then(|| earlier.into_inner().groups).ok_or_else(ApiError::idempotency_conflict);
    }
    let sources = photos.iter().enumerate().map(|(place, photo)| source_of(call, place, photo, shared));
    let sources = sources.collect::<Result<Vec<_>, _>>()?;
    let sorted = groups::sort(call, "items", &Vec::from_iter(sources.iter().flatten().cloned())).await?;
    let groups = places(&sources, &Vec::from_iter(sorted.into_iter().map(groups::SourceGroup::members)));
    if groups.len() > MAX_ITEMS {
        let problem = format!("make {} sets and singles, and a batch may have at most {MAX_ITEMS}", groups.len());
        return Err(ApiError::invalid("items", problem));
    }
    Ok(groups)
}

/// An item without one stays by itself, and is judged there.
fn source_of(
    call: &Call<'_>,
    place: usize,
    own: &Fields,
    shared: &SharedDefaults,
) -> Result<Option<SourceId>, ApiError> {
    let photo = own.clone().over(shared);
    if photo.has("source_url") {
        let problem = "needs each photo as a source_asset_id; send a source_url to POST /source-assets first";
        return Err(ApiError::invalid("group_brackets", problem));
    }
    let is_own_set = photo.has("source_asset_ids");
    let source = photo.read::<PhotoReference>(call.app.settings.urls)?.0.source_asset_id;
    // The other frames of its view would go on without its wish, and nothing tells which they are.
    if source.is_none() && !is_own_set && (own.has("regions") || own.has("public_original")) {
        let problem = "must name a source, since the item's regions or public_original may be meant for a set";
        return Err(ApiError::invalid(&format!("items[{place}].source_asset_id"), problem));
    }
    Ok(source)
}

/// A second copy of a frame joins its set. A second item for a single stays an item, since its settings may differ.
fn places(sources: &[Option<SourceId>], sorted: &[Vec<SourceId>]) -> Vec<Vec<usize>> {
    let sets = sorted.iter().filter(|group| group.len() > 1);
    let set_of: HashMap<_, _> = sets.flat_map(|set| set.iter().map(move |frame| (frame, &set[0]))).collect();
    let (mut groups, mut group_of) = (Vec::<Vec<usize>>::new(), HashMap::new());
    for (place, source) in sources.iter().enumerate() {
        let (set, next) = (source.as_ref().and_then(|id| set_of.get(id)), groups.len());
        match groups.get_mut(set.map_or(next, |set| *group_of.entry(set).or_insert(next))) {
            Some(group) => group.push(place),
            None => groups.push(vec![place]),
        }
    }
    groups
}
