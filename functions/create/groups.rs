//! Sorting photos into brackets and singles, by the signatures that were stored when they were ingested.

use restage_shared::api::{Access, ApiError, Call, Effect, Rate, Reply, Route, reply};
use restage_shared::ids::SourceId;
use restage_shared::model::key::Scope;
use restage_shared::model::org_settings::RateLimit;
use restage_shared::request::GroupSourceAssets;
use schemars::JsonSchema;
use serde::Serialize;

use super::twins::{self, Twin};
use crate::signatures;

pub const GROUP: Route = Route {
    key: "POST /api/v1/source-assets/groups",
    id: "groupSourceAssets",
    access: Access::Key {
        scope: Scope::JobsWrite,
        rate: Rate::Like(RateLimit::Create),
        effect: Effect::Reads,
        handler: |call| Box::pin(group(call)),
    },
    describe: Some(|operation| {
        operation
            .summary("Source assets", "Sort photos into brackets and singles")
            .description(
                "Shows the groups that `group_brackets` would make. Nothing is stored or billed. Change them as you \
                like, and send each set as a job's `source_asset_ids`.",
            )
            .takes::<GroupSourceAssets>()
            .returns::<SourceGroups>()
    }),
};

#[derive(Serialize, JsonSchema)]
struct SourceGroups {
    /// Every photo is in exactly one. They are in the order of their first photos in the request.
    groups: Vec<SourceGroup>,
}

/// One photo alone, or 2 to 9 exposures of one view.
#[derive(Serialize, JsonSchema)]
pub struct SourceGroup {
    /// Darkest first.
    source_asset_ids: Vec<SourceId>,
    /// The camera's JPEGs of those that are RAW files. Each is one photo with its RAW file, and needs no job.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    twins: Vec<Twin>,
}

impl SourceGroup {
    pub fn members(self) -> Vec<SourceId> {
        self.source_asset_ids.into_iter().chain(self.twins.into_iter().map(|twin| twin.source_asset_id)).collect()
    }
}

async fn group(call: &Call<'_>) -> Reply {
    let GroupSourceAssets { source_asset_ids } = call.body()?;
    let groups = sort(call, "source_asset_ids", &source_asset_ids).await?;
    Ok(reply::json(&SourceGroups { groups }))
}

/// Each distinct source once. `field` is where the request named them.
pub async fn sort(call: &Call<'_>, field: &str, sources: &[SourceId]) -> Result<Vec<SourceGroup>, ApiError> {
    let known = signatures::read(call.app, call.org(), sources).await?;
    // Left as a single, each frame of its bracket would be billed.
    if let Some(id) = sources.iter().find(|id| !known.contains_key(id)) {
        let cause = "is unknown, erased, expired, or from before photos could be grouped; send that photo again";
        return Err(ApiError::invalid(field, format_args!("names the source {id}, which {cause}")));
    }
    let (ids, signatures, mut twins) = twins::set_apart(sources, known);
    let named = |group: Vec<usize>| {
        let source_asset_ids: Vec<_> = group.into_iter().map(|index| ids[index].clone()).collect();
        let twins = twins.extract_if(.., |twin| source_asset_ids.contains(&twin.raw_source_asset_id)).collect();
        SourceGroup { source_asset_ids, twins }
    };
    Ok(restage_imaging::group_brackets(&signatures).into_iter().map(named).collect())
}
