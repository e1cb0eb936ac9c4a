//! The training samples: each photo, augmented many ways and measured as the engine would.

use fastrand::Rng;
use restage_imaging::Scene;
use restage_imaging::internals::Quantiles;
use restage_imaging::internals::curve::whitened;
use restage_imaging::internals::level::{Rgb, brightness, to_stops, to_value};
use restage_imaging::internals::light::change::Change;
use restage_imaging::internals::light::target::{PREDICTORS, Target, predictors};
use restage_imaging::internals::scene::cells::Cell;
use restage_imaging::internals::scene::classify::OutdoorFeatures;
use restage_imaging::internals::scene::features::Features;
use restage_imaging::internals::scene::highlights::whitening;
use restage_imaging::internals::scene::stats::{SceneStats, key_and_shade};

use crate::corpus::{Crop, Photo, Role};

/// The crops, and the samples, made of an exterior and of a room in each role.
const PER_EXTERIOR: (usize, usize) = (7, 15);
const PER_PAIR: (usize, usize) = (11, 72);
const PER_FINISHED: (usize, usize) = (3, 24);
const PER_SCENE: (usize, usize) = (3, 4);
const PER_LISTING: (usize, usize) = (1, 3);

/// One in this many of a daytime exterior's samples is turned to dusk.
const DUSK_EVERY: usize = 3;
/// The share of a pair's samples that start from its real input. The rest degrade the retoucher's picture.
const REAL: f32 = 0.6;
/// The share of rooms whose walls are painted. Lower, and the networks take paint for a cast.
const REPAINTED: f32 = 0.45;
/// The share of finished rooms that are shown as they are, to be left alone.
const UNDEGRADED: f32 = 0.25;

/// The cells kept from each sample, for the scene's networks and for the room's.
const SCENE_CELLS: usize = 150;
const ROOM_CELLS: usize = 400;

/// One augmented photo.
pub struct Sample {
    pub room: &'static str,
    pub outdoors: bool,
    /// Some cells as the scene's networks read them.
    pub cells: Vec<Features>,
    /// `None` unless it is a room whose finished look is known.
    pub label: Option<RoomLabel>,
}

pub struct RoomLabel {
    /// Whether the faults are a real photo's.
    pub real: bool,
    pub predictors: [f32; PREDICTORS],
    pub target: Target,
    pub global_change: Change,
    pub cells: Vec<LabelledCell>,
}

pub struct LabelledCell {
    pub features: Features,
    pub levels: Rgb,
    /// The levels that it should end with.
    pub truth: Rgb,
}

pub fn of_photo(photo: &Photo) -> Vec<Sample> {
    // Each photo has a seed of its own, so that adding one leaves the others' samples as they were.
    let random = &mut Rng::with_seed(photo.path.bytes().fold(0, |seed, byte| seed.wrapping_mul(131) ^ u64::from(byte)));
    let outdoors = photo.scene != Scene::Interior;
    let (crop_count, count) = match photo.role {
        Role::Listing => PER_LISTING,
        _ if outdoors => PER_EXTERIOR,
        Role::Pair => PER_PAIR,
        Role::Finished => PER_FINISHED,
        Role::Scene => PER_SCENE,
    };
    let crops = photo.crops(crop_count, random);
    let sample = |i: usize| {
        let mut crop = crops[i % crops.len()].clone();
        let labelled = !outdoors && matches!(photo.role, Role::Pair | Role::Finished);
        let real = labelled && photo.role == Role::Pair && random.f32() < REAL;
        if labelled {
            augment_room(&mut crop, real, random);
        } else if photo.scene == Scene::Exterior && i % DUSK_EVERY == DUSK_EVERY - 1 {
            crop.turn_to_dusk(random);
        } else if i > 0 {
            crop.reshoot(random);
        }

        let bytes = crop.cells.map(|cell| cell.levels.map(|level| (to_value(level) * 255.0 + 0.5) as u8));
        let whitening = whitening(&bytes.values);
        let stats = SceneStats::of(&crop.cells, whitening, false);
        let features = OutdoorFeatures::of(&stats);
        let cells = (0..SCENE_CELLS).map(|_| features.at(random.usize(..bytes.values.len()))).collect();
        let label = labelled.then(|| label(&crop, &stats, whitening, real, random));
        Sample { room: photo.room, outdoors, cells, label }
    };
    (0..count).map(sample).collect()
}

fn augment_room(crop: &mut Crop, real: bool, random: &mut Rng) {
    if real {
        crop.scale_faults(random);
    } else {
        crop.cells = crop.cells.zip(&crop.truth, |cell, levels| Cell { levels, ..cell });
    }
    if random.f32() < REPAINTED {
        crop.repaint(random);
    }
    if real {
        crop.reshoot(random);
    } else if random.f32() > UNDEGRADED {
        crop.degrade(random);
    }
}

fn label(
    Crop { cells, truth, known }: &Crop,
    stats: &SceneStats,
    whitening: Rgb,
    real: bool,
    random: &mut Rng,
) -> RoomLabel {
    let [key, shade] = key_and_shade(&Quantiles::of(truth.values.iter().map(|&levels| to_stops(brightness(levels)))));
    let target = Target { key, shade };
    let picks = std::iter::repeat_with(|| random.usize(..cells.values.len())).filter(|&at| known.values[at]);
    let labelled = |at| LabelledCell {
        features: target.features(stats, at),
        levels: whitened(cells.values[at].levels, whitening),
        truth: truth.values[at],
    };
    let cells = picks.take(ROOM_CELLS).map(labelled).collect();
    RoomLabel { real, predictors: predictors(stats), target, global_change: target.global_change(stats), cells }
}
