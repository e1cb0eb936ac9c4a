//! Fits geometry's network to the labelled parts of rooms.

use crate::corpus::Picture;
use crate::fit_network::{self, Settings};
use restage_imaging::internals::room::features::Features;
use restage_imaging::internals::room::{Part, PartNetwork};

const SEED: u64 = 1;

/// Cells drawn from each picture, until its room has more than so many pictures. More cells fit better, and slower.
const CELLS_A_PICTURE: f32 = 1000.0;
const FEW_PICTURES: usize = 2;
/// The chances that a drawn cell is kept if it shows no part, and a common one. Lower, and rare parts are over-called.
const KEEP_OTHER: f32 = 0.25;
const KEEP_COMMON: f32 = 0.6;
const SETTINGS: Settings = Settings { initial_range: 0.4, learning_rate: 0.01, weight_decay: 0.002 };

pub fn fit<'a>(pictures: impl Iterator<Item = &'a Picture>) -> PartNetwork {
    let mut random = fastrand::Rng::with_seed(SEED);
    fit_network::fit(sample(&pictures.collect::<Vec<_>>(), &mut random), &SETTINGS, &mut random)
}

/// Favours the rare parts, and takes less from each picture of a room that has many.
fn sample(pictures: &[&Picture], random: &mut fastrand::Rng) -> Vec<(Features, usize)> {
    let mut cells = Vec::new();
    for picture in pictures {
        let siblings = pictures.iter().filter(|other| other.room == picture.room).count().max(FEW_PICTURES);
        let wanted = cells.len() + (CELLS_A_PICTURE * (FEW_PICTURES as f32 / siblings as f32).sqrt()) as usize;
        while cells.len() < wanted {
            let cell = picture.cells[random.u32(..picture.cells.len() as u32) as usize];
            let chance = match cell.1 {
                Part::Other => KEEP_OTHER,
                Part::Window | Part::Door | Part::BuiltIn => KEEP_COMMON,
                Part::Picture | Part::Curtain => 1.0,
            };
            cells.extend((random.f32() < chance).then_some((cell.0, cell.1 as usize)));
        }
    }
    cells
}
