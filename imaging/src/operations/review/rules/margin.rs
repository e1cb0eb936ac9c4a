//! Decides whether the composite can make good what a cropped or shifted candidate lacks.

use crate::math::share_of;
use crate::operations::review::comparison::Comparison;
use crate::operations::review::region::Region;
use crate::operations::review::{Area, Finding, Rejection, ReviewMode};

/// With less structure than this in place, lines would break where the two pictures meet.
pub const IN_REGISTER: f32 = 0.6;
/// Past this, too much of the delivered picture would be a margin that the model never saw.
const LEAST_FRAMING: f32 = 0.85;
/// A plan is drawn to scale, and would lose too much to a wide crop.
const LEAST_FRAMING_OF_A_PLAN: f32 = 0.955;
/// Where new content runs off the candidate's edge, a margin of up to this share of the picture is cropped away.
const WIDEST_CROP: f32 = 0.05;
/// The strip along the candidate's edge in which new content is looked for, in grid points.
const STRIP: usize = 6;
/// With more than this share of the strip changed, something runs off the edge. Less may be noise.
const RUNS_OFF: f32 = 0.03;

/// The camera's pixels fill any margin that nothing new runs into. Otherwise it must be narrow.
pub fn reframed(comparison: &Comparison) -> Option<Finding> {
    let Comparison { changed, review, .. } = comparison;
    let least = if review.mode == ReviewMode::Floorplan { LEAST_FRAMING_OF_A_PLAN } else { LEAST_FRAMING };
    if review.framing < least {
        return Some(Finding::everywhere(Rejection::Reframed));
    }
    let ((left, right), (top, bottom)) = (review.alignment.x.covered(), review.alignment.y.covered());
    let [from_x, to_x] = [left, right].map(|at| (at * changed.width as f32) as usize);
    let [from_y, to_y] = [top, bottom].map(|at| (at * changed.height as f32) as usize);
    let shown = Region { left: from_x, top: from_y, right: to_x, bottom: to_y };
    let sides = [
        (Area { width: left, ..Area::WHOLE }, Region { right: from_x + STRIP, ..shown }),
        (Area { x: right, width: 1.0 - right, ..Area::WHOLE }, Region { left: to_x - STRIP, ..shown }),
        (Area { height: top, ..Area::WHOLE }, Region { bottom: from_y + STRIP, ..shown }),
        (Area { y: bottom, height: 1.0 - bottom, ..Area::WHOLE }, Region { top: to_y - STRIP, ..shown }),
    ];
    let cut_off = |(margin, strip): &(Area, Region)| {
        let runs_off =
            review.structure < IN_REGISTER || share_of(strip.points().map(|point| changed[point])) > RUNS_OFF;
        margin.width.min(margin.height) > WIDEST_CROP && runs_off
    };
    sides.into_iter().find(cut_off).map(|(area, _)| Finding::new(Rejection::Reframed, area, 1.0))
}
