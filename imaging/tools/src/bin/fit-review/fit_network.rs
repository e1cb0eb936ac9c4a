//! Fits the network to the labelled parts of rooms.

use crate::adam::Adam;
use crate::corpus::Picture;
use restage_imaging::internals::add_scaled;
use restage_imaging::internals::network::{HIDDEN, Network, Row};
use restage_imaging::internals::room::features::{self, Features};
use restage_imaging::internals::room::{Part, PartNetwork};

/// Where the last layer's rows begin, and its biases.
const LAST: usize = PartNetwork::first_row(1);
const BIASES: usize = PartNetwork::ROWS - 1;

const SEED: u64 = 1;

/// Cells drawn from each picture, until its room has more than so many pictures. More cells fit better, and slower.
const CELLS_A_PICTURE: f32 = 1000.0;
const FEW_PICTURES: usize = 2;
/// The chances that a drawn cell is kept if it shows no part, and a common one. Lower, and rare parts are over-called.
const KEEP_OTHER: f32 = 0.25;
const KEEP_COMMON: f32 = 0.6;

/// The width of the range around 0 from which the first layer's weights start.
const INITIAL_RANGE: f32 = 0.4;
/// Adam's first rate, the cells to a step, and the passes over them all. More passes fit the corpus's own rooms closer.
const LEARNING_RATE: f32 = 0.01;
const BATCH: usize = 128;
const EPOCHS: usize = 4;
/// The L2 penalty. More carries over better to other rooms, and tells less apart.
const WEIGHT_DECAY: f32 = 0.002;

pub fn fit<'a>(pictures: impl Iterator<Item = &'a Picture>) -> PartNetwork {
    let mut random = fastrand::Rng::with_seed(SEED);
    let mut cells = sample(&pictures.collect::<Vec<_>>(), &mut random);
    let spreads = standardise(&mut cells);
    let mut network: PartNetwork = Network(vec![[0.0; HIDDEN]; PartNetwork::ROWS]);
    network.0[..features::COUNT].as_flattened_mut().fill_with(|| INITIAL_RANGE * (random.f32() - 0.5));
    let mut adam = Adam::new(PartNetwork::ROWS * HIDDEN, LEARNING_RATE, EPOCHS * (cells.len() / BATCH));
    for _ in 0..EPOCHS {
        random.shuffle(&mut cells);
        for batch in cells.chunks_exact(BATCH) {
            let gradient = gradient(&network, batch);
            adam.step(network.0.iter_mut().flatten(), gradient.into_iter().flatten());
        }
    }
    // The first layer takes over the standardising.
    let (rows, biases) = network.0.split_at_mut(features::COUNT);
    for (row, (mean, spread)) in rows.iter_mut().zip(spreads) {
        *row = row.map(|weight| weight / spread);
        add_scaled(&mut biases[0], row, -mean);
    }
    network
}

/// Favours the rare parts, and takes less from each picture of a room that has many.
fn sample(pictures: &[&Picture], random: &mut fastrand::Rng) -> Vec<(Features, Part)> {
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
            cells.extend((random.f32() < chance).then_some(cell));
        }
    }
    cells
}

/// Returns the mean and the deviation that each feature had.
fn standardise(cells: &mut [(Features, Part)]) -> [(f32, f32); features::COUNT] {
    std::array::from_fn(|feature| {
        let moment =
            |power| cells.iter().map(|cell| f64::from(cell.0[feature]).powi(power)).sum::<f64>() / cells.len() as f64;
        let (mean, spread) = (moment(1) as f32, (moment(2) - moment(1).powi(2)).sqrt() as f32);
        cells.iter_mut().for_each(|cell| cell.0[feature] = (cell.0[feature] - mean) / spread);
        (mean, spread)
    })
}

/// Of the cross-entropy and of the weights' decay.
fn gradient(network: &PartNetwork, batch: &[(Features, Part)]) -> Vec<Row> {
    let mut gradient = vec![[0.0; HIDDEN]; PartNetwork::ROWS];
    for (features, part) in batch {
        let [hidden] = network.hidden(features);
        let mut errors = network.chances(&hidden);
        errors[*part as usize] -= 1.0;
        let mut slopes = [0.0; HIDDEN];
        for (part, &error) in errors.iter().enumerate() {
            add_scaled(&mut slopes, &network.0[LAST + part], error);
            add_scaled(&mut gradient[LAST + part], &hidden, error / BATCH as f32);
        }
        add_scaled(&mut gradient[BIASES], &errors, 1.0 / BATCH as f32);
        slopes.iter_mut().zip(hidden).filter(|(_, unit)| *unit <= 0.0).for_each(|(slope, _)| *slope = 0.0);
        for (row, input) in gradient.iter_mut().zip(features.iter().chain(&[1.0])) {
            add_scaled(row, &slopes, input / BATCH as f32);
        }
    }
    for row in (0..features::COUNT).chain(LAST..BIASES) {
        add_scaled(&mut gradient[row], &network.0[row], WEIGHT_DECAY);
    }
    gradient
}
