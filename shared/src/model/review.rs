//! The words of a review's verdict, and which review the service runs.

use serde::{Deserialize, Serialize};

use crate::choice;
use crate::table::{Key, Record};

choice! {
    /// How far a verdict can be trusted. `doubtful` is approved, but worth a person's look. No output is `rejected`.
    Assurance { Sure = "sure", Doubtful = "doubtful", Rejected = "rejected" }
}

choice! {
    /// `geometry` compares edges and colours. `backbone` also knows a window from a wardrobe, and needs the vision
    /// backbone's weights. Later releases may add methods.
    ReviewMethod { Geometry = "geometry", Backbone = "backbone" }
}

choice! {
    /// `composited` is what the model changed, laid over the camera's pixels. `whole` is the model's own picture,
    /// aligned to the photo.
    Composition { Composited = "composited", Whole = "whole" }
}

/// Only the processor can tell whether it has weights, so it writes this as it starts, for the API's functions.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct ReviewInUse {
    pub method: ReviewMethod,
}

impl ReviewInUse {
    pub fn only_key() -> Key {
        Key::single("service#review".into())
    }
}

impl Record for ReviewInUse {
    fn key(&self) -> Key {
        Self::only_key()
    }
}
