//! What the engine is unsure of in its own result.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A reason to look at a result before it is handed on. It is displayed as a sentence for the photo's owner.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Doubt {
    Colour,
    Exposure,
    Scene,
    /// Only in a merge.
    Movement,
}

impl Doubt {
    /// `colour`, `exposure`, `scene` or `movement`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Colour => "colour",
            Self::Exposure => "exposure",
            Self::Scene => "scene",
            Self::Movement => "movement",
        }
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Colour => "The colour of the light was hard to tell from that of the room.",
            Self::Exposure => "The photo was so dark that its shadows may be noisy or blotched.",
            Self::Scene => "The photo could have been taken indoors or outdoors.",
            Self::Movement => "Much of the view changed between the frames.",
        })
    }
}
