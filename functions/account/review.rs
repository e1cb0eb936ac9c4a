//! Which review the service runs.

use restage_shared::api::{Access, Call, Reply, Route, reply};
use restage_shared::model::key::Scope;
use restage_shared::model::review::ReviewInUse;
use restage_shared::wire::ReviewInfo;

pub const GET: Route = Route {
    key: "GET /api/v1/review",
    id: "getReviewInfo",
    access: Access::reading(Scope::JobsRead, |call| Box::pin(get(call))),
    describe: Some(|operation| {
        operation
            .summary("Support", "Find out which review the service runs")
            .description("As of the processor's latest start. The room type `auto` needs the method `backbone`.")
            .returns::<ReviewInfo>()
    }),
};

async fn get(call: &Call<'_>) -> Reply {
    let in_use = call.app.table.get::<ReviewInUse>(&ReviewInUse::only_key()).await?;
    Ok(reply::json(&ReviewInfo::of(in_use.map(|in_use| in_use.method), true)))
}
