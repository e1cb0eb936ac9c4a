//! What a photo shows and how it is lit.

pub mod cells;
pub mod classify;
pub mod exterior;
pub mod features;
pub mod highlights;
mod illuminant;
pub mod stats;

use serde::Serialize;

/// What a photo shows, which decides how it is lit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Scene {
    Interior,
    /// Outdoors by day.
    Exterior,
    /// Outdoors at twilight or by night.
    Dusk,
}

impl Scene {
    /// `interior`, `exterior` or `dusk`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Interior => "interior",
            Self::Exterior => "exterior",
            Self::Dusk => "dusk",
        }
    }
}
