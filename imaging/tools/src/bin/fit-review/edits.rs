//! Edits labelled rooms in known ways, since real pairs are few. The edits are fitted to, and never judged on.

use crate::labels::Labelled;
use fastrand::Rng;
use restage_imaging::internals::backbone::PATCH;
use restage_imaging::internals::region::Region;
use restage_imaging::internals::semantic::segmentation::Label::{self, *};
use restage_imaging::internals::{Plane, Point, RgbPlanes, inpaint, lerp, ramp_over, share_of};

const FIXED: [Label; 4] = [Window, Door, Cabinet, Fitting];

const SEED: u64 = 1;
/// How many of each kind are made. There are fewer faithful kinds, so each has more.
const KINDS: [(Kind, usize); 11] = [
    (Kind::Removed(Window), 28),
    (Kind::Removed(Door), 28),
    (Kind::Removed(Cabinet), 28),
    (Kind::Removed(Fitting), 28),
    (Kind::Hung(Window), 28),
    (Kind::Hung(Door), 28),
    (Kind::Moved(Window), 20),
    (Kind::Removed(Picture), 45),
    (Kind::Removed(Furniture), 45),
    (Kind::Hung(Picture), 45),
    (Kind::Furnished, 45),
];
/// Rooms drawn for one kind before it is given up.
const TRIES: usize = 20_000;
/// The patches in an object that is edited. A smaller one may be a stray label, and a larger one is most of the room.
const OBJECT: std::ops::RangeInclusive<usize> = 12..=260;
/// It is at least so many patches wide, and fills so much of its box. Otherwise it is only a door's jamb, or the like.
const WHOLE_OBJECT: (usize, f32) = (3, 0.55);
/// The most of a loose object's rim that may be fixtures, which would go on behind it.
const BESIDE_FIXTURES: f32 = 0.1;
/// The share of an object that must land on bare wall, and the patches by which it may be raised or lowered.
const ON_WALL: f32 = 0.9;
const RAISED: isize = 2;
/// New furniture fills at least so much of the picture, and hides at most so much of each kind of fixture.
const FURNISHING: [f32; 2] = [0.1, 0.5];
/// Sigma, in pixels, that rounds the patches' corners, and the shares of a mask over which its edge is feathered.
const ROUNDING: f32 = 7.0;
const FEATHER: [f32; 2] = [0.4, 0.7];
/// As a model does, each edit relights the room by up to these shares, all over and in each channel, and shifts it by up
/// to so many pixels.
const RELIT: [f32; 2] = [0.2, 0.06];
const SHIFTED: f32 = 1.5;

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Removed(Label),
    /// Taken from another room, and put on a bare wall.
    Hung(Label),
    Moved(Label),
    /// With another room's furniture.
    Furnished,
}

impl Kind {
    pub fn changes_the_room(self) -> bool {
        !matches!(self, Self::Furnished | Self::Removed(Picture | Furniture) | Self::Hung(Picture))
    }
}

pub struct Edit<'a> {
    pub kind: Kind,
    pub of: &'a Labelled,
    pub view: RgbPlanes,
}

/// What is taken from another room comes from the same fold.
pub fn all(pictures: &[Labelled]) -> Vec<Edit<'_>> {
    let mut random = Rng::with_seed(SEED);
    let mut edits: Vec<Edit> = Vec::new();
    for (kind, count) in KINDS {
        let first = edits.len();
        for _ in 0..TRIES {
            let [of, donor] = [(); 2].map(|()| &pictures[random.usize(..pictures.len())]);
            let is_new = edits[first..].iter().all(|edit| edit.of.room != of.room);
            if edits.len() < first + count && is_new && of.room.fold == donor.room.fold && of.room != donor.room {
                let view = edited(kind, of, donor, &mut random).map(|view| redrawn(&view, &mut random));
                edits.extend(view.map(|view| Edit { kind, of, view }));
            }
        }
        assert_eq!(edits.len(), first + count, "too few rooms can be {kind:?}");
    }
    edits
}

fn edited(kind: Kind, room: &Labelled, donor: &Labelled, random: &mut Rng) -> Option<RgbPlanes> {
    match kind {
        Kind::Removed(label) => Some(removed(room, &object(room, label, random)?)),
        Kind::Hung(label) => {
            let object = object(donor, label, random)?;
            Some(pasted(&room.view, donor, &object, bare_wall(room, &object, random)?))
        }
        Kind::Moved(label) => {
            let object = object(room, label, random)?;
            let by = bare_wall(room, &object, random)?;
            Some(pasted(&removed(room, &object), room, &object, by))
        }
        Kind::Furnished => {
            let by = [0, room.labels.height as isize - donor.labels.height as isize];
            let furniture = having(donor, &[Furniture]).components().concat();
            let hidden = mask(&room.view, &furniture, by);
            let stays_in_sight =
                |label| having(room, &[label]).and(&hidden).share() <= FURNISHING[1] * having(room, &[label]).share();
            let fits = hidden.share() > FURNISHING[0] && FIXED.into_iter().all(stays_in_sight);
            fits.then(|| pasted(&room.view, donor, &furniture, by))
        }
    }
}

fn having(room: &Labelled, labels: &[Label]) -> Plane<bool> {
    room.labels.map(|label| label.is_some_and(|label| labels.contains(&label)))
}

fn object(room: &Labelled, label: Label, random: &mut Rng) -> Option<Vec<Point>> {
    let mut objects = having(room, &[label]).components();
    objects.retain(|object| {
        let (outline, (width, filled)) = (Region::bounding(object.iter().copied()), WHOLE_OBJECT);
        let is_whole = outline.width() >= width && object.len() as f32 >= filled * outline.points().count() as f32;
        let own = mask(&room.view, object, [0, 0]);
        let rim = own.dilate(1).without(&own);
        let is_free = rim.and(&having(room, &FIXED)).share() <= BESIDE_FIXTURES * rim.share();
        OBJECT.contains(&object.len()) && is_whole && (FIXED.contains(&label) || is_free)
    });
    random.choice(objects)
}

/// A move, in patches, that lays an object on bare wall.
fn bare_wall(room: &Labelled, object: &[Point], random: &mut Rng) -> Option<[isize; 2]> {
    let (wall, width) = (having(room, &[Wall]), room.labels.width as isize);
    let moves = (-width..width).flat_map(|across| (-RAISED..=RAISED).map(move |down| [across, down]));
    let lands = |by: &[isize; 2]| {
        let on_wall = |&(x, y): &Point| wall.nearest(x as f32 + by[0] as f32, y as f32 + by[1] as f32) == Some(true);
        share_of(object.iter().map(on_wall)) >= ON_WALL
    };
    random.choice(moves.filter(lands).collect::<Vec<_>>())
}

/// The patches of a picture that an object covers once it is moved.
fn mask(view: &RgbPlanes, object: &[Point], [across, down]: [isize; 2]) -> Plane<bool> {
    let is_covered =
        |x: usize, y: usize| object.contains(&(x.wrapping_sub_signed(across), y.wrapping_sub_signed(down)));
    Plane::from_fn(view[0].width / PATCH, view[0].height / PATCH, is_covered)
}

/// Fills an object's place, and the rim that its label may miss, from the room's bare surfaces.
fn removed(room: &Labelled, object: &[Point]) -> RgbPlanes {
    let own = mask(&room.view, object, [0, 0]);
    let place = own.dilate(1).without(&having(room, &FIXED)).or(&own);
    let bare = having(room, &[Wall, Floor, Ceiling]).without(&place);
    blended(&room.view, &inpaint(&room.view, &in_pixels(&bare)), &place)
}

/// The object takes on the brightness of its new surroundings.
fn pasted(onto: &RgbPlanes, donor: &Labelled, object: &[Point], by: [isize; 2]) -> RgbPlanes {
    let place = mask(onto, object, by);
    let rim = in_pixels(&place.dilate(1).without(&place));
    let [across, down] = by.map(|patches| (patches * PATCH as isize) as f32);
    let moved = std::array::from_fn(|channel| {
        let moved = Plane::from_fn(rim.width, rim.height, |x, y| {
            donor.view[channel].sample(x as f32 - across, y as f32 - down)
        });
        let around =
            |plane: &Plane| 1.0 + plane.zip(&rim, |level, rim| level * f32::from(rim)).values.iter().sum::<f32>();
        let gain = (around(&onto[channel]) / around(&moved)).sqrt();
        moved.map(|level| level * gain)
    });
    blended(onto, &moved, &place)
}

fn in_pixels(patches: &Plane<bool>) -> Plane<bool> {
    patches.resampled(patches.width * PATCH, patches.height * PATCH)
}

fn blended(under: &RgbPlanes, over: &RgbPlanes, place: &Plane<bool>) -> RgbPlanes {
    let alpha = in_pixels(place).map(f32::from).blur(ROUNDING).map(|share| ramp_over(share, FEATHER));
    std::array::from_fn(|c| alpha.like(|i| lerp(under[c].values[i], over[c].values[i], alpha.values[i])))
}

fn redrawn(view: &RgbPlanes, random: &mut Rng) -> RgbPlanes {
    let mut up_to = |most: f32| most * (2.0 * random.f32() - 1.0);
    let (gain, across, down) = (1.0 + up_to(RELIT[0]), up_to(SHIFTED), up_to(SHIFTED));
    view.each_ref().map(|plane| {
        let gain = gain + up_to(RELIT[1]);
        let level = |x, y| (gain * plane.sample(x as f32 + across, y as f32 + down)).min(255.0).round();
        Plane::from_fn(plane.width, plane.height, level)
    })
}
