//! Names the room in a photo, with a linear head on the backbone's features.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::backbone::{Backbone, Features, PATCH, WIDTH};
use super::preview::Preview;
use super::scene::cells::cells;
use super::scene::stats::SceneStats;
use super::scene::{Scene, exterior};
use crate::math::{add_scaled, weights};
use crate::pixels::{Image, Plane, RgbPlanes, resize};

/// A photo is scaled to about this many patches: 16 by 12 at 4:3. The time rises in step with it.
const PATCHES: f32 = 192.0;
/// A longer strip is squeezed to this shape, so that its short side still shows something.
const LONGEST_ASPECT: f32 = 3.0;
/// The least confidence that is sure. `fit-rooms` prints what each threshold costs on rooms that it has not seen.
pub const SURE: f32 = 0.8;

/// The head's classes are the kinds, and then a room with nothing in it to say what it is for.
pub const BARE: usize = RoomKind::ALL.len();
pub const CLASSES: usize = BARE + 1;
/// The class token, the mean of the patches, and a 1 for the bias.
pub const INPUTS: usize = 2 * WIDTH + 1;

pub type Summary = [f32; INPUTS];

/// What a photo is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RoomKind {
    Kitchen,
    Bathroom,
    Bedroom,
    LivingRoom,
    DiningRoom,
    /// Anything outdoors.
    Exterior,
    Floorplan,
    /// Another room, such as a hall, an office or a garage, or no room at all.
    Other,
}

impl RoomKind {
    /// In the order of the head's classes.
    const ALL: [Self; 8] = {
        use RoomKind::*;
        [Kitchen, Bathroom, Bedroom, LivingRoom, DiningRoom, Exterior, Floorplan, Other]
    };

    pub fn all() -> impl Iterator<Item = Self> {
        Self::ALL.into_iter()
    }

    /// As it is serialised, such as `living_room`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Kitchen => "kitchen",
            Self::Bathroom => "bathroom",
            Self::Bedroom => "bedroom",
            Self::LivingRoom => "living_room",
            Self::DiningRoom => "dining_room",
            Self::Exterior => "exterior",
            Self::Floorplan => "floorplan",
            Self::Other => "other",
        }
    }

    /// How often a bare room is taken to be of this kind. No share is near [`SURE`], which is their purpose.
    fn share_of_bare(self) -> f32 {
        match self {
            Self::Bedroom | Self::LivingRoom => 0.45,
            Self::DiningRoom | Self::Other => 0.05,
            _ => 0.0,
        }
    }
}

/// What [`describe`] saw.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Description {
    /// [`Scene::Interior`] unless `room` is [`RoomKind::Exterior`].
    pub scene: Scene,
    pub room: RoomKind,
    /// The chance that `room` is right, from 0 to 1, to three places.
    pub confidence: f32,
}

impl Description {
    /// Whether `room` can be acted on unchecked. A bare room, which could be furnished in several ways, seldom is.
    pub fn is_sure(&self) -> bool {
        self.confidence >= SURE
    }
}

/// Says which room a photo shows. The answer is the same for any count of `threads`; 0 means 1.
pub fn describe(image: &Image, backbone: &Backbone, threads: usize) -> Description {
    static SHIPPED: LazyLock<Head> = LazyLock::new(|| Head(weights::read(weights::ROOMS).as_chunks().0.to_vec()));
    if image.pixels().is_empty() {
        return Description { scene: Scene::Interior, room: RoomKind::Other, confidence: 0.0 };
    }
    let (room, chance) = SHIPPED.likeliest(&summary(&backbone.features(&view(image), threads)));
    let scene = match room {
        RoomKind::Exterior if is_dusk(image, threads) => Scene::Dusk,
        RoomKind::Exterior => Scene::Exterior,
        _ => Scene::Interior,
    };
    Description { scene, room, confidence: (chance * 1000.0).round() / 1000.0 }
}

/// The whole photo, as the backbone is shown it.
pub fn view(image: &Image) -> RgbPlanes {
    let aspect = (image.width() as f32 / image.height() as f32).clamp(LONGEST_ASPECT.recip(), LONGEST_ASPECT);
    let [width, height] = [PATCHES * aspect, PATCHES / aspect].map(|square| square.sqrt().round() as usize * PATCH);
    let reduced = resize(image, width, height);
    [0, 1, 2].map(|channel| Plane::from_fn(width, height, |x, y| f32::from(reduced.pixel(x, y)[channel])))
}

pub fn summary(Features { class, patches, .. }: &Features) -> Summary {
    let mut summary = [0.0; INPUTS];
    summary[..WIDTH].copy_from_slice(class);
    for patch in patches {
        add_scaled(&mut summary[WIDTH..], patch, 1.0 / patches.len() as f32);
    }
    summary[INPUTS - 1] = 1.0;
    summary
}

fn is_dusk(image: &Image, threads: usize) -> bool {
    let grid = Preview::of(image, threads).grid([image.width(), image.height()], |x, y| [x, y], threads);
    exterior::dusk(&SceneStats::of(&cells(&grid), [1.0; 3], false)) > 0.5
}

/// A multinomial logistic regression: for each input, its weight in each class.
#[derive(Clone)]
pub struct Head(pub Vec<[f32; CLASSES]>);

impl Head {
    pub fn chances(&self, summary: &Summary) -> [f32; CLASSES] {
        let mut sums = [0.0; CLASSES];
        self.0.iter().zip(summary).for_each(|(weights, &input)| add_scaled(&mut sums, weights, input));
        let most = sums.into_iter().fold(f32::MIN, f32::max);
        let odds = sums.map(|sum| (sum - most).exp());
        let total: f32 = odds.iter().sum();
        odds.map(|odds| odds / total)
    }

    pub fn likeliest(&self, summary: &Summary) -> (RoomKind, f32) {
        let chances = self.chances(summary);
        let kinds = RoomKind::all().map(|kind| (kind, chances[kind as usize] + chances[BARE] * kind.share_of_bare()));
        // Indoors is shared among several kinds, so an exterior has to outweigh them all together.
        let kinds = kinds.filter(|&(kind, chance)| kind != RoomKind::Exterior || chance > 0.5);
        kinds.fold((RoomKind::Other, 0.0), |best, kind| if kind.1 > best.1 { kind } else { best })
    }
}
