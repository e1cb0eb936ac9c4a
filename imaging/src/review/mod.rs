//! Judges whether a generated picture still shows the room that was photographed.

pub(crate) mod align;
pub(crate) mod change;
mod edges;
pub(crate) mod filters;
pub(crate) mod grid;
mod moved;
mod openings;
mod region;
mod report;
mod solve;
mod structure;
pub(crate) mod taps;

pub use align::Alignment;
pub use report::{Rejection, Review, ReviewMode};

use crate::Image;
use crate::plane::Plane;
use align::Target;
use edges::Sketch;
use filters::{quantile, ramp, share_of};
use grid::{Grid, aspect};
use openings::Pair;
use structure::Structure;

/// Pictures are compared at about 512 by 384, whatever their size.
const GRID_POINTS: usize = 512 * 384;
/// Models shift and rescale by a percent or two, which the composite undoes.
const LEAST_FRAMING: f32 = 0.955;
/// The mirror image must explain this much more of the structure to be believed.
const MIRROR_MARGIN: f32 = 0.1;

impl ReviewMode {
    fn least_structure(self) -> f32 {
        match self {
            Self::Renovate => 0.35,
            Self::Refurnish | Self::Clean | Self::Panorama => 0.4,
            Self::Floorplan => 0.5,
        }
    }

    fn least_change(self) -> f32 {
        match self {
            // One box on the floor, or a sofa in a whole sphere, is small.
            Self::Clean | Self::Panorama => 0.002,
            Self::Refurnish | Self::Renovate | Self::Floorplan => 0.005,
        }
    }
}

/// Compares a model's `candidate`, of any size and shape, with the `original` it was made from.
pub fn review(original: &Image, candidate: &Image, mode: ReviewMode) -> Review {
    let mut report = Review {
        approved: false,
        score: 0.0,
        framing: 0.0,
        structure: 0.0,
        change: 1.0,
        reasons: vec![Rejection::Blank],
        mode,
        alignment: Alignment::SAME,
    };
    if original.pixels().is_empty() || candidate.pixels().is_empty() {
        return report;
    }
    let grid = Grid::new(original, candidate, GRID_POINTS);
    let as_given = Sketch::new(grid.view(candidate, Alignment::SAME));
    if is_blank(&as_given) {
        return report;
    }
    let before = Sketch::new(grid.view(original, Alignment::SAME));
    let structure = Structure::of(&before, mode);
    let widening = aspect(candidate) / aspect(original);

    let mut mirrored = false;
    if !structure.is_sparse() {
        let target = Target::new(&as_given);
        let fit = target.fit(&structure, widening);
        let mirror = target.refine(&structure.mirrored(grid.width), Alignment::SAME);
        mirrored = mirror.survival > (fit.survival + MIRROR_MARGIN).max(mode.least_structure());
        report.alignment = fit.alignment;
    }
    let after = Sketch::new(grid.view(candidate, report.alignment));
    let covered = report.alignment.coverage(grid.width, grid.height);
    let changed = change::changed(&before.rgb, &after.rgb, &covered);
    let pair = Pair { before: &before, after: &after, covered: &covered };

    report.framing = report.alignment.framing(widening);
    report.change = changed.share();
    report.structure = surviving(&structure, &pair, &changed, mode);
    report.reasons = if mirrored { vec![Rejection::Mirrored] } else { faults(&report, &pair) };
    report.approved = report.reasons.is_empty();
    if report.approved {
        // Fidelity decides, but a candidate that barely did its job should not win by that.
        let effort = 0.7 + 0.3 * ramp(report.change, 0.0, 0.08);
        report.score = report.structure * report.framing * effort;
    }
    report
}

fn is_blank(sketch: &Sketch) -> bool {
    let level = |share| quantile(sketch.luma.values.iter().copied(), share);
    level(0.998) - level(0.002) < 4.0
}

fn surviving(structure: &Structure, pair: &Pair, changed: &Plane<bool>, mode: ReviewMode) -> f32 {
    if structure.is_sparse() {
        // With next to no lines to go by, the upper walls must still be shaded as they were.
        let upper = &changed.values[..changed.values.len() / 2];
        return ramp(share_of(upper.iter().copied()), 0.4, 0.0);
    }
    let kept = structure.survival(&pair.after.nearby);
    if mode == ReviewMode::Floorplan {
        return kept;
    }
    // What is taken away takes its lines with it, so ask too if what is left was there before.
    let left = Structure::of(pair.after, mode);
    if left.is_sparse() { kept } else { kept.max(left.survival(&pair.before.nearby)) }
}

fn faults(report: &Review, pair: &Pair) -> Vec<Rejection> {
    let mode = report.mode;
    // In another room the alignment is arbitrary, and nothing that rests on it is worth saying.
    if report.structure < mode.least_structure() {
        return vec![Rejection::StructureChanged];
    }
    let is_plan = mode == ReviewMode::Floorplan;
    let fittings_stay = matches!(mode, ReviewMode::Refurnish | ReviewMode::Panorama);
    let movable = !fittings_stay || structure::is_furnished(pair.before);
    let lost = !is_plan && (pair.opening_erased(movable) || pair.daylight_lost());
    let checks = [
        (report.framing < LEAST_FRAMING, Rejection::Reframed),
        (pair.feature_moved(if is_plan { 1.0 } else { 0.6 }), Rejection::OpeningMoved),
        (lost, Rejection::OpeningLost),
        (is_plan && pair.wall_erased(), Rejection::WallLost),
        (report.change < mode.least_change(), Rejection::Unchanged),
    ];
    checks.into_iter().filter_map(|(failed, reason)| failed.then_some(reason)).collect()
}
