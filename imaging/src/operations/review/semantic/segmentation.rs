//! Says what each patch of a picture shows.

use std::sync::LazyLock;

use crate::analysis::backbone::{Features, PATCH, Token, WIDTH};
use crate::analysis::pair::Grid;
use crate::math::network::{HIDDEN, Network};
use crate::math::{add_scaled, ramp_over, scaled, vectorised, weights};
use crate::pixels::{Image, Plane, Point, RgbPlanes};

/// A picture is cut into about so many patches, whatever its size. With fewer, a narrow window falls between them.
const PATCHES: usize = 1000;
/// A patch is averaged with its like neighbours, which quiets stray ones and keeps edges. These are the reach and the
/// sigma in patches, and the fall in similarity at which a neighbour counts e times less.
const REACH: usize = 4;
const SIGMA: f32 = 2.5;
const UNLIKE: f32 = 0.25;
/// Chances over which a patch comes to count as having a label.
const LABELLED: [f32; 2] = [0.3, 0.9];

/// Says which [`Label`] a smoothed patch has.
pub type LabelNetwork = Network<WIDTH, 1, { Label::ALL.len() }>;

pub static LABEL_NETWORK: LazyLock<LabelNetwork> = LazyLock::new(|| LabelNetwork::read_all(weights::LABELS).remove(0));

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Label {
    Wall,
    Ceiling,
    Floor,
    /// With its view.
    Window,
    Door,
    Cabinet,
    Fitting,
    Curtain,
    /// A mirror or a television too.
    Picture,
    /// One that hangs from the ceiling.
    Lamp,
    /// Anything else that is loose.
    Furniture,
}

impl Label {
    pub const ALL: [Self; 11] = {
        use Label::*;
        [Wall, Ceiling, Floor, Window, Door, Cabinet, Fitting, Curtain, Picture, Lamp, Furniture]
    };
}

/// For each label, the chance that each patch has it.
pub(super) struct Chances(pub [Plane; Label::ALL.len()]);

impl Chances {
    /// The chance of any of `labels`.
    pub fn of(&self, labels: &[Label]) -> Plane {
        self.0[0].like(|patch| labels.iter().map(|&label| self.0[label as usize].values[patch]).sum())
    }

    /// How far each patch counts as one of `labels`.
    pub fn surely(&self, labels: &[Label]) -> Plane {
        self.of(labels).map(|chance| ramp_over(chance, LABELLED))
    }
}

pub struct Segmentation {
    /// Each patch's features at unit length.
    pub(super) directions: Plane<Token>,
    pub(super) chances: Chances,
}

impl Segmentation {
    pub fn new(features: &Features, network: &LabelNetwork) -> Self {
        let mut chances = Vec::new();
        let patches = smoothed(features);
        vectorised(
            #[inline(always)]
            || {
                for patch in &patches {
                    chances.push(network.chances(&network.hidden(patch)[0]));
                }
            },
        );
        let directions = directions(features);
        let chances = Chances(std::array::from_fn(|label| directions.like(|patch| chances[patch][label])));
        Self { directions, chances }
    }
}

/// What the backbone is shown of a picture, which must not be empty.
pub fn view(image: &Image) -> RgbPlanes {
    Grid::new(image, image, PATCHES).times(PATCH).whole(image)
}

/// What the network reads.
pub fn smoothed(features: &Features) -> Vec<Token> {
    let directions = directions(features);
    let mean_around = |(x, y): Point| {
        vectorised(
            #[inline(always)]
            || {
                let (mut sum, mut total) = ([0.0; WIDTH], 0.0);
                for other in directions.neighbours((x, y), REACH) {
                    let square = (other.0.abs_diff(x).pow(2) + other.1.abs_diff(y).pow(2)) as f32;
                    let unlike = 1.0 - dot(&directions[(x, y)], &directions[other]);
                    let weight = (-unlike / UNLIKE - square / (2.0 * SIGMA * SIGMA)).exp();
                    add_scaled(&mut sum, &features.patches[other.1 * features.width + other.0], weight);
                    total += weight;
                }
                scaled(sum, 1.0 / total)
            },
        )
    };
    Plane::from_fn(features.width, features.height, |x, y| mean_around((x, y))).values
}

fn directions(features: &Features) -> Plane<Token> {
    let values = features.patches.iter().map(|patch| scaled(*patch, 1.0 / dot(patch, patch).sqrt())).collect();
    Plane { width: features.width, height: features.height, values }
}

/// Summed in lanes, so that it vectorises.
#[inline(always)]
pub(super) fn dot(a: &Token, b: &Token) -> f32 {
    let mut lanes = [0.0; HIDDEN];
    for (a, b) in a.as_chunks::<HIDDEN>().0.iter().zip(b.as_chunks::<HIDDEN>().0) {
        for i in 0..HIDDEN {
            lanes[i] += a[i] * b[i];
        }
    }
    crate::math::network::dot(&lanes, &[1.0; HIDDEN])
}
