//! The cases that the classifier is fitted to: real pairs, and pictures with one part painted out or in.

use crate::corpus::{Pair, Picture, RoomId};
use restage_imaging::internals::comparison::Comparison;
use restage_imaging::internals::lines::EdgeMap;
use restage_imaging::internals::region::Region;
use restage_imaging::internals::room::{Part, PartNetwork};
use restage_imaging::internals::verdict::Evidence;
use restage_imaging::internals::{Plane, RgbPlanes, par_map};
use restage_imaging::{Rejection, ReviewMode};
use restage_imaging_tools::threads;

/// A smaller part, in grid points, is too small to be labelled or painted out cleanly.
const NARROWEST: usize = 24;
/// Grid points painted out around a part, whose label may be off. Fewer leave some of its frame.
const MARGIN: usize = 7;
/// Sigma, in grid points, of the blur on the rim that fills it. Less draws the rim's grain across it in streaks.
const RIM_BLUR: f32 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    Clear,
    Borderline,
    Altered,
}

#[derive(Clone)]
pub struct Case {
    /// A real pair's, or the kind of alteration.
    pub name: String,
    pub room: RoomId,
    pub source: Source,
    pub changed: bool,
    pub evidence: Evidence,
}

impl Case {
    pub fn altered(name: String, room: &RoomId, changed: bool, mut evidence: Evidence) -> Self {
        // A real candidate would have furniture too.
        evidence.findings.retain(|finding| finding.kind != Rejection::Unchanged);
        Self { name, room: room.clone(), source: Source::Altered, changed, evidence }
    }
}

/// The `pairs` come first. Each case is read by the network that has not seen its room.
pub fn all(pairs: &[Pair], pictures: &[Picture], networks: &[PartNetwork]) -> Vec<Case> {
    let real = par_map(threads(), pairs.iter(), |pair| {
        let [before, after] = pair.images();
        let evidence = Evidence::new(Comparison::new(&before, &after, pair.mode).unwrap(), &networks[pair.room.fold]);
        let source = if pair.clear { Source::Clear } else { Source::Borderline };
        Case { name: pair.name.clone(), room: pair.room.clone(), source, changed: pair.changed, evidence }
    });
    // The first of each kind of part in each room.
    let mut parts: Vec<(&Picture, Part, Region)> = Vec::new();
    for picture in pictures {
        for &(part, region) in &picture.parts {
            let seen = parts.iter().any(|(other, kind, _)| other.room == picture.room && *kind == part);
            if !seen && !matches!(part, Part::BuiltIn) && region.width() >= NARROWEST {
                parts.push((picture, part, region));
            }
        }
    }
    let altered =
        par_map(threads(), parts.into_iter(), |(picture, part, region)| altered(picture, part, region, networks));
    real.chain(altered.flatten()).collect()
}

/// The part taken away, and the part added. Only a window or a door makes that a changed room.
fn altered(picture: &Picture, part: Part, region: Region, networks: &[PartNetwork]) -> [Case; 2] {
    let with = EdgeMap::new(picture.rgb.clone());
    let without = EdgeMap::new(painted_out(&picture.rgb, region.grown(MARGIN, &with.luma)));
    [("lost", with.clone(), without.clone()), ("added", without, with)].map(|(how, before, after)| {
        let comparison = Comparison::in_place(before, after, ReviewMode::Refurnish);
        let evidence = Evidence::new(comparison, &networks[picture.room.fold]);
        Case::altered(format!("{part:?} {how}"), &picture.room, matches!(part, Part::Window | Part::Door), evidence)
    })
}

/// Fills a region from those of its sides that are not the picture's.
fn painted_out(rgb: &RgbPlanes, region: Region) -> RgbPlanes {
    let Region { left, top, right, bottom } = region;
    let fill = |plane: &Plane| {
        let (smooth, mut filled) = (plane.blur(RIM_BLUR), plane.clone());
        for (x, y) in region.points() {
            let rim = [
                ((left, y), left > 0),
                ((right - 1, y), right < plane.width),
                ((x, top), top > 0),
                ((x, bottom - 1), true),
            ];
            let weights = rim.map(|((rx, ry), real)| f32::from(real) / (rx.abs_diff(x) + ry.abs_diff(y) + 1) as f32);
            let sum: f32 = rim.iter().zip(weights).map(|(&(point, _), weight)| weight * smooth[point]).sum();
            filled[(x, y)] = sum / weights.iter().sum::<f32>();
        }
        filled
    };
    rgb.each_ref().map(fill)
}
