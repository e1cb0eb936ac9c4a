//! Starting a preview of a job. It is judged as the job would be, and only its own rate limits it.

use std::time::Duration;

use super::NewJob;
use crate::api::{ApiError, Call, Reply, reply};
use crate::base::ids::PreviewId;
use crate::model::job::Job;
use crate::model::recipe::Flow;
use crate::wire::Preview;

impl NewJob<'_> {
    pub async fn preview(&self, call: &Call<'_>) -> Reply {
        if self.spec.recipe.flow != Flow::ProCapture {
            return Err(ApiError::invalid("workflow", "must be pro_capture for a preview, since staging is paid for"));
        }
        if self.photo.sources().is_empty() {
            let how = "is required for a preview; send the photo to /source-assets first, which is free";
            return Err(ApiError::invalid("source_asset_id", how));
        }
        let (id, now) = (PreviewId::random(), call.app.now());
        let recipe = self.resolve(call, &call.app.table.read(&self.keys(call.org(), now)).await?)?;
        // The backbone need not look at the parent's photo again.
        let seen = self.parent.and_then(|parent| parent.seen);
        let preview = Job { seen, ..self.job(call, recipe, "", "", now)? }.into_preview(&id);

        call.charged().await?;
        call.app.table.put(preview.clone()).await?;
        // No sweeper sends it again, so the client must hear of a failure.
        call.app.queues.send(&preview.task(), Duration::ZERO).await?;
        Ok(reply::json(&Preview::of(call.app, id, &preview).await?))
    }
}
