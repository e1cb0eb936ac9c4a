//! The reference photos that the networks are fitted to. `photos.tsv` lists all but the houses', and is model-labelled.

use std::ops::Range;
use std::sync::LazyLock;

use restage_imaging::internals::Plane;
use restage_imaging::internals::level::Rgb;
use restage_imaging::internals::preview::Preview;
use restage_imaging::internals::scene::cells::{Cell, cells};
use restage_imaging::{Image, Scene};
use restage_imaging_tools::{file, open, rows};

use crate::align::Mapping;

/// For a crop's width and height: the least share of the photo's, and the most that is added to it at random.
const CROP_SHARES: [[f64; 2]; 2] = [[0.55, 0.45], [0.75, 0.25]];
/// The part of the retouched picture, on each axis, that is clear of its borders.
const INSIDE: Range<f64> = 0.005..0.995;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// The input of a retoucher's pair.
    Pair,
    /// A room that looks finished, and so is the right answer to any degrading of it.
    Finished,
    /// It only shows what its scene looks like.
    Scene,
    /// Likewise, but it is one of many, and an exterior may be at dusk.
    Listing,
}

pub struct Photo {
    pub path: &'static str,
    pub scene: Scene,
    pub role: Role,
    /// Photos of one room or property share this, and stay on one side of any split.
    pub room: &'static str,
}

pub fn photos() -> impl Iterator<Item = Photo> {
    listed().chain(houses())
}

/// The Houses dataset, whose authors' labels are in its names.
fn houses() -> impl Iterator<Item = Photo> {
    static PATHS: LazyLock<Vec<String>> = LazyLock::new(|| {
        let files = std::fs::read_dir(file("houses")).expect("the reference photos");
        let mut paths: Vec<_> =
            files.map(|it| format!("houses/{}", it.expect("a file").file_name().display())).collect();
        paths.sort();
        paths
    });
    PATHS.iter().map(|path| {
        let (room, label) = path.split_once('_').expect("a house and a label");
        let scene = if label.starts_with("frontal") { Scene::Exterior } else { Scene::Interior };
        Photo { path, scene, role: Role::Listing, room }
    })
}

fn listed() -> impl Iterator<Item = Photo> {
    rows(include_str!("photos.tsv")).map(|row| {
        let [path, scene, role, room] = row[..] else { panic!("bad row: {row:?}") };
        let scene = [Scene::Interior, Scene::Exterior, Scene::Dusk].into_iter().find(|it| it.name() == scene);
        let role = match role {
            "pair" => Role::Pair,
            "finished" => Role::Finished,
            "scene" => Role::Scene,
            _ => panic!("bad use: {row:?}"),
        };
        Photo { path, scene: scene.expect("a scene"), role, room }
    })
}

impl Photo {
    pub fn retouched_path(&self) -> String {
        self.path.replace("-input.", "-reference.")
    }

    /// The whole frame and `count` crops of it, every other one mirrored.
    pub fn crops(&self, count: usize, random: &mut fastrand::Rng) -> Vec<Crop> {
        let image = open(self.path);
        let retouched =
            (self.role == Role::Pair && self.scene == Scene::Interior).then(|| open(&self.retouched_path()));
        let mapping = retouched.as_ref().map(|retouched| Mapping::between(&image, retouched));
        let preview_of = |image: &Image| (Preview::of(image, 1), [image.width() as f64, image.height() as f64]);
        let (ours, theirs) = (preview_of(&image), retouched.as_ref().map(preview_of));
        let crop = |index: usize| {
            let share =
                if index == 0 { [1.0; 2] } else { CROP_SHARES.map(|[least, span]| least + span * random.f64()) };
            let corner = share.map(|share| (1.0 - share) * random.f64());
            let size = [0, 1].map(|i| (ours.1[i] * share[i]) as usize);
            let place = |x: f64, y: f64| {
                let across = x / size[0] as f64;
                let across = if index % 2 == 1 { 1.0 - across } else { across };
                [corner[0] + share[0] * across, corner[1] + share[1] * y / size[1] as f64]
            };
            let read = |(preview, full): &(Preview, [f64; 2]), place: &(dyn Fn(f64, f64) -> [f64; 2] + Sync)| {
                let source = |x, y| {
                    let [x, y] = place(x, y);
                    [x * full[0], y * full[1]]
                };
                cells(&preview.grid(size, source, 1))
            };
            let cells = read(&ours, &place);
            let Some((theirs, mapping)) = theirs.as_ref().zip(mapping.as_ref()) else {
                return Crop { truth: cells.map(|cell| cell.levels), known: cells.map(|_| true), cells };
            };
            let known = Plane::from_fn(cells.width, cells.height, |x, y| {
                let [x, y] = [(x, cells.width, size[0]), (y, cells.height, size[1])]
                    .map(|(i, cells, pixels)| (i as f64 + 0.5) * pixels as f64 / cells as f64);
                mapping.at(place(x, y)).iter().all(|share| INSIDE.contains(share))
            });
            Crop { truth: read(theirs, &|x, y| mapping.at(place(x, y))).map(|cell| cell.levels), known, cells }
        };
        (0..=count).map(crop).collect()
    }
}

/// A photo's cells, and the levels that they should end with.
#[derive(Clone)]
pub struct Crop {
    pub cells: Plane<Cell>,
    pub truth: Plane<Rgb>,
    /// False where the retoucher cropped the cell away.
    pub known: Plane<bool>,
}
