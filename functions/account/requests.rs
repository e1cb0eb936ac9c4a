//! The request log.

use restage_shared::api::{Access, Call, Paging, Reply, Route, reply};
use restage_shared::model::key::Scope;
use restage_shared::model::request_log::{LoggedRequest, RequestLogEntry};
use restage_shared::wire::Page;

pub const LIST: Route = Route {
    key: "GET /api/v1/requests",
    id: "listRequests",
    access: Access::reading(Scope::KeysRead, |call| Box::pin(list(call))),
    describe: Some(|operation| {
        operation
            .summary("Support", "List recent requests")
            .description(
                "The last 30 days of writes and failed calls, newest first, without bodies, queries or secrets.",
            )
            .timed()
            .paged()
            .returns::<Page<LoggedRequest>>()
    }),
};

async fn list(call: &Call<'_>) -> Reply {
    let listing = RequestLogEntry::listing(call.org()).timed(call.request)?.paged(call.request)?;
    Ok(reply::json(&call.page(&listing, |entry: RequestLogEntry| entry.request).await?))
}
