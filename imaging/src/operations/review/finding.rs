//! One thing that is wrong with a candidate, and where.

use serde::Serialize;

/// From this confidence up, no second opinion may overrule a finding.
const SURE: f32 = 0.9;
/// Below this confidence a finding is only a doubt, and rejects nothing.
const EVENS: f32 = 0.5;
/// A finding over more than this share of the picture has no one place.
const WIDESPREAD: f32 = 0.6;

/// One reason to reject a candidate, or to doubt it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    pub kind: Rejection,
    /// The whole frame when the fault has no one place, as with a mirror image.
    #[serde(rename = "box")]
    pub area: Area,
    /// From 0.5, where approval and rejection are evenly balanced, to 1. A doubt's is lower.
    pub confidence: f32,
    /// What it concerns, if the review could tell.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub part: Option<Fixture>,
}

/// A fixed part of a room.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Fixture {
    /// A glazed door too.
    Window,
    /// An open doorway too.
    Door,
    /// Fixed units, worktops and built-in shelves.
    Cabinet,
    /// A fireplace, a radiator, a cooker, a bath, stairs and the like.
    Fitting,
    Wall,
}

impl Fixture {
    /// The name under which it is serialised.
    pub fn name(self) -> &'static str {
        match self {
            Self::Window => "window",
            Self::Door => "door",
            Self::Cabinet => "cabinet",
            Self::Fitting => "fitting",
            Self::Wall => "wall",
        }
    }
}

/// A rectangle in fractions of the original photo, measured from its top left corner.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Area {
    pub x: f32,
    pub y: f32,
    pub width: f32,
    pub height: f32,
}

impl Area {
    pub(super) const WHOLE: Self = Self { x: 0.0, y: 0.0, width: 1.0, height: 1.0 };

    pub(super) fn holds_centre_of(self, other: Self) -> bool {
        (self.x..=self.x + self.width).contains(&(other.x + other.width / 2.0))
            && (self.y..=self.y + self.height).contains(&(other.y + other.height / 2.0))
    }
}

impl Finding {
    pub(super) fn new(kind: Rejection, area: Area, confidence: f32) -> Self {
        Self { kind, area, confidence, part: None }
    }

    /// A fault of the whole picture that leaves no room for doubt.
    pub(super) fn everywhere(kind: Rejection) -> Self {
        Self::new(kind, Area::WHOLE, 1.0)
    }

    pub(super) fn rejects(&self) -> bool {
        self.confidence >= EVENS
    }

    pub fn is_sure(&self) -> bool {
        self.confidence >= SURE
    }

    /// What happened and where: "A window on the left was removed." A doubt "may have been".
    pub fn sentence(&self) -> String {
        use Rejection::*;
        let (subject, verb) = match self.kind {
            OpeningMoved => ("A fixed part of the room", "moved or resized"),
            OpeningLost => ("A window or door", "removed"),
            OpeningAdded => ("A window or door", "added"),
            FixtureLost => ("A built-in part", "removed"),
            FixtureAdded => ("A built-in part", "added"),
            WallLost => ("A wall of the plan", "removed"),
            OutlineChanged => ("A part of the skyline", "changed"),
            CutOff => ("A new object", "cut off by the edge of the area that may change"),
            ViewChanged => ("The view through a window", "changed"),
            FinishChanged => ("The floor", "changed"),
            StructureChanged if !self.rejects() => return "The room may have been drawn again, out of place.".into(),
            Blank | Mirrored | StructureChanged | Reframed | Unchanged => return self.kind.to_string(),
        };
        let was = if self.rejects() { "was" } else { "may have been" };
        let subject = self.part.map_or(subject.into(), |part| format!("A {}", part.name()));
        format!("{subject} {} {was} {verb}.", self.place())
    }

    /// Where it is, in words that can end a sentence: "at the upper left".
    pub fn place(&self) -> &'static str {
        const PLACES: [[&str; 3]; 3] = [
            ["at the upper left", "at the top", "at the upper right"],
            ["on the left", "in the middle", "on the right"],
            ["at the lower left", "at the bottom", "at the lower right"],
        ];
        let Area { x, y, width, height } = self.area;
        if width * height > WIDESPREAD {
            return "across the picture";
        }
        let third = |from: f32, length: f32| (((from + length / 2.0) * 3.0) as usize).min(2);
        PLACES[third(y, height)][third(x, width)]
    }
}

/// Why a candidate must not be published. Serialises as its code and displays as a sentence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    #[error("The result is blank.")]
    Blank,
    #[error("The result is a mirror image of the original.")]
    Mirrored,
    #[error("The walls and ceiling in the result do not match the original.")]
    StructureChanged,
    #[error("The view was shifted, zoomed or cropped.")]
    Reframed,
    #[error("A window, door or other fixed feature was moved.")]
    OpeningMoved,
    #[error("A window or door was removed or covered over.")]
    OpeningLost,
    #[error("A wall of the plan was removed.")]
    WallLost,
    #[error("The result shows no change from the original.")]
    Unchanged,
    #[error("A window, door or other opening was added.")]
    OpeningAdded,
    #[error("A built-in part of the room was removed or rebuilt.")]
    FixtureLost,
    #[error("A wall or other built-in part was added.")]
    FixtureAdded,
    #[error("The outline of the building or the land against the sky was changed.")]
    OutlineChanged,
    #[error("Something is cut off at the edge of the area that may change.")]
    CutOff,
    #[error("The view through a window was changed.")]
    ViewChanged,
    #[error("A wall, floor or fitting was given another finish.")]
    FinishChanged,
}

impl Rejection {
    /// The name under which it is serialised.
    pub fn code(self) -> &'static str {
        match self {
            Self::Blank => "blank",
            Self::Mirrored => "mirrored",
            Self::StructureChanged => "structure_changed",
            Self::Reframed => "reframed",
            Self::OpeningMoved => "opening_moved",
            Self::OpeningLost => "opening_lost",
            Self::WallLost => "wall_lost",
            Self::Unchanged => "unchanged",
            Self::OpeningAdded => "opening_added",
            Self::FixtureLost => "fixture_lost",
            Self::FixtureAdded => "fixture_added",
            Self::OutlineChanged => "outline_changed",
            Self::CutOff => "cut_off",
            Self::ViewChanged => "view_changed",
            Self::FinishChanged => "finish_changed",
        }
    }
}

impl Serialize for Rejection {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_unit_variant("Rejection", *self as u32, self.code())
    }
}
