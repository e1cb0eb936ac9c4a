//! Which review ran, or would, as clients see it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::model::review::ReviewMethod;

const GET_THE_BACKBONE: &str = "Geometry compares only edges and colours. For the better review, run \
    `restage models fetch` where the service is built or run, then deploy or start it again.";

/// Which review judges staged pictures.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ReviewInfo {
    /// Null for a new deployment that has not yet been sent a photo.
    pub method: Option<ReviewMethod>,
    /// How to get a better review, if there is one.
    pub advice: Option<String>,
}

impl ReviewInfo {
    pub fn of(method: Option<ReviewMethod>, could_be_better: bool) -> Self {
        let advises = could_be_better && method == Some(ReviewMethod::Geometry);
        Self { method, advice: advises.then(|| GET_THE_BACKBONE.into()) }
    }
}
