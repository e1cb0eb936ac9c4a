//! One detector for each way in which a candidate may misrepresent a room. Each measures it where it is worst.

mod classifier;
mod difference;
mod drift;

pub(super) use classifier::{BACKBONE_CLASSIFIER, GEOMETRY_CLASSIFIER};
pub use classifier::{Classifier, Detection};

use super::region::Region;
use super::room::cells::{self, highest_peak, product};
use super::room::{BARE, Part, Room};
use super::{Area, Rejection, Review, ReviewMode};
use crate::math::ramp_over;
use crate::pixels::Plane;
use difference::{Difference, POOL};

/// How many detectors, from the first, still count beside the backbone. The fit gives the others no weight there.
pub(super) const FOR_ANY_REVIEW: usize = 2;
/// Shares of the frame over which a shift comes to suggest that the room was drawn again.
const SHIFTED: [f32; 2] = [0.0, 0.03];

/// `before` and `after` are aligned, and `covered` is where the candidate reaches.
/// Also returns an opening that was so plainly painted out that it needs no classifier.
pub(super) fn detect(
    before: &Room,
    after: &Room,
    covered: &Plane<bool>,
    review: &Review,
) -> (Vec<Detection>, Option<Area>) {
    let (lost, gained) = (Difference::new(before, after, covered), Difference::new(after, before, covered));
    let detections = vec![
        redrawn(&lost, review),
        fixture_lost(&lost, review),
        opening_walled_up(&lost),
        window_lost(&lost),
        daylight_added(&gained),
        doorway_added(&gained),
    ];
    (detections, plainly_painted_out(&lost, review))
}

fn plainly_painted_out(lost: &Difference, review: &Review) -> Option<Area> {
    /// Shares of the height over which a lost frame, and lost light, come to count. Lower down, furniture hides them.
    const FRAME_HEIGHT: [f32; 2] = [0.72, 0.6];
    const LIGHT_HEIGHT: [f32; 2] = [0.58, 0.5];
    /// Logarithms of how much brighter a place was, over which it comes to count as lost light.
    const BRIGHTER: [f32; 2] = [0.1, 0.5];
    /// With this much structure left, a furnishing took nothing else away, and had no reason to take this.
    const INTACT: f32 = 0.9;
    /// The limits for a window gone dark, an opening's frame and a bright frame: if the rest is intact, and if not.
    /// They lie between what the real, kept pairs reach and what generated alterations do.
    const LIMITS: [[f32; 3]; 2] = [[0.45, 0.3, 0.22], [0.45, 0.65, f32::INFINITY]];

    let above_furniture = cells::vertical_ramp(lost.one.cells(), FRAME_HEIGHT);
    let frames = product([&lost.painted_out(), &above_furniture]);
    let brighter = lost.brighter().map(|by| ramp_over(by, BRIGHTER)).blur(POOL);
    let brighter = product([&brighter, &cells::vertical_ramp(&brighter, LIGHT_HEIGHT)]);
    let intact = review.structure > INTACT && review.mode != ReviewMode::Clean;
    let signs = [
        product([&lost.windows(), &lost.daylight()]).blur(POOL),
        product([&frames, &openings(lost.one).blur(POOL)]),
        product([&frames, &brighter]),
    ];
    signs.iter().zip(if intact { LIMITS[0] } else { LIMITS[1] }).find_map(|(sign, limit)| {
        let (peak, region) = highest_peak(sign);
        (peak > limit).then(|| lost.whole_frame(region))
    })
}

/// The model drew the room again from memory: its pieces are there, but not in their places.
fn redrawn(lost: &Difference, review: &Review) -> Detection {
    let (drifted, area) = drift::drifted(lost.one, lost.other);
    let missing = 1.0 - review.structure;
    // A frame that was only shifted loses no lines.
    let wandered = ramp_over(review.alignment.x.shift.hypot(review.alignment.y.shift), SHIFTED) * missing;
    Detection {
        kind: Rejection::StructureChanged,
        area,
        part: None,
        measures: vec![drifted, wandered, lost.junctions()],
    }
}

/// Something framed gave way to a bare surface, in a room that held nothing to take away.
fn fixture_lost(lost: &Difference, review: &Review) -> Detection {
    // The measure falls off slowly around a frame; its square gives a closer box.
    let (square, region) = highest_peak(&lost.erased_frames().map(|erased| erased * erased));
    let (room, erased) = (lost.one, square.sqrt());
    // Nobody asks to have an empty room tidied.
    let emptiness = if review.mode == ReviewMode::Clean { 0.0 } else { room.emptiness() };
    let built_in = mean_in(room.part(Part::BuiltIn), region) > mean_in(&openings(room), region);
    Detection {
        kind: if built_in { Rejection::FixtureLost } else { Rejection::OpeningLost },
        area: lost.whole_frame(region),
        part: None,
        measures: vec![emptiness * erased.min(1.0), emptiness * (1.0 - review.structure)],
    }
}

/// What looked like a window or a door is bare wall now.
fn opening_walled_up(lost: &Difference) -> Detection {
    let (amount, region) = highest_peak(&product([&lost.painted_out(), &openings(lost.one).blur(POOL)]));
    Detection { kind: Rejection::OpeningLost, area: lost.whole_frame(region), part: None, measures: vec![amount] }
}

/// What looked like a window no longer does, and its lines are gone too.
fn window_lost(lost: &Difference) -> Detection {
    let windows = lost.windows();
    let (gone, region) = highest_peak(&windows.blur(POOL));
    let (dark, _) = highest_peak(&product([&windows, &lost.daylight()]).blur(POOL));
    Detection { kind: Rejection::OpeningLost, area: lost.whole_frame(region), part: None, measures: vec![gone, dark] }
}

/// Daylight in a new frame, where the wall was darker. A picture is no brighter than its wall, and a
/// lamp or a curtain has no frame.
fn daylight_added(gained: &Difference) -> Detection {
    let lit = product([&gained.windows(), &gained.daylight()]);
    let (framed, region) = highest_peak(&product([&lit, &gained.inside_frames()]).blur(POOL));
    Detection {
        kind: Rejection::OpeningAdded,
        area: region.area(gained.one.cells()),
        part: None,
        measures: vec![framed],
    }
}

/// Depth in a bare wall: a door or another room, between new jambs that come down to the floor.
fn doorway_added(gained: &Difference) -> Detection {
    let [is, was] = [gained.one, gained.other].map(|room| room.part(Part::Door));
    let new = is.zip(&was.fold_around(1, f32::max), |is, was| (is - was).max(0.0));
    let bare = cells::mean(&gained.other.busy).map(|busy| ramp_over(busy, BARE));
    let (amount, region) = highest_peak(&product([&gained.inside_doorways(), &new, &bare]).blur(POOL));
    Detection { kind: Rejection::OpeningAdded, area: region.area(is), part: None, measures: vec![amount] }
}

fn openings(room: &Room) -> Plane {
    room.part(Part::Window).zip(room.part(Part::Door), |window, door| window + door)
}

fn mean_in(cells: &Plane, region: Region) -> f32 {
    region.points().map(|cell| cells[cell]).sum::<f32>() / (region.width() * region.height()).max(1) as f32
}
