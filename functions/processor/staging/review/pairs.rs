//! The review outside any job, for `restage review`.

use std::sync::Arc;
use std::time::Duration;

use restage_imaging::{Backbone, Image};
use restage_shared::lambda;
use restage_shared::model::recipe::Flow;
use restage_shared::settings::Env;

use super::Evaluation;
use crate::processor::photo::Regions;
use crate::processor::providers::StandaloneVision;
use crate::processor::worker::Stop;

/// Longer than the longest timeout with its retries, so it never cuts in.
const TIME_LIMIT: Duration = Duration::from_hours(1);

/// Judges pairs of pictures as a job would. By default it asks for no second opinion.
#[derive(Default)]
pub struct PairReviewer {
    vision: Option<StandaloneVision>,
}

impl PairReviewer {
    /// With the second opinion that a stack with these settings would ask, if any.
    pub fn with_settings(settings: &Env) -> Result<Self, lambda::Error> {
        Ok(Self { vision: StandaloneVision::read(settings)? })
    }

    pub fn model(&self) -> Option<String> {
        self.vision.as_ref().map(|vision| vision.get().model().to_owned())
    }

    /// `pictures` are the original and the candidate.
    pub async fn evaluate(
        &self,
        pictures: [Arc<Image>; 2],
        flow: Flow,
        backbone: Option<Arc<Backbone>>,
    ) -> Result<Evaluation, lambda::Error> {
        let vision = self.vision.as_ref().map(StandaloneVision::get);
        let evaluated = async {
            let Some(vision) = &vision else {
                return Ok(Evaluation::without_composite(pictures, flow, backbone).await?);
            };
            let mut evaluation = Evaluation::of(pictures, flow, Regions::default(), backbone, Some(vision)).await?;
            evaluation.consult(vision, None, TIME_LIMIT).await.map(|()| evaluation)
        };
        evaluated.await.map_err(|stop| match stop {
            Stop::Failed(failure) => failure.message.into(),
            // Only a job is stopped in any other way.
            other => format!("{other:?}").into(),
        })
    }
}
