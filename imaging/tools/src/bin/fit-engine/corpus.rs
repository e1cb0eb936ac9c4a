//! The reference photos that the networks are fitted to. `photos.tsv` lists them; its labels are model-labelled.

use crate::align::Mapping;
use restage_imaging::internals::Plane;
use restage_imaging::internals::level::Rgb;
use restage_imaging::internals::preview::Preview;
use restage_imaging::internals::scene::survey::{Cell, cells};
use restage_imaging::{Image, Scene};
use restage_imaging_tools::{open, rows};

#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    /// The input of a retoucher's pair.
    Pair,
    /// A room that looks finished, and so is the right answer to any spoiling of it.
    Finished,
    /// It only shows what its scene looks like.
    Scene,
}

pub struct Photo {
    pub path: &'static str,
    pub scene: Scene,
    pub usage: Use,
    /// Photos of one room or property share this, and stay on one side of any split.
    pub room: &'static str,
}

pub fn photos() -> impl Iterator<Item = Photo> {
    rows(include_str!("photos.tsv")).map(|row| {
        let [path, scene, usage, room] = row[..] else { panic!("bad row: {row:?}") };
        let scene = [Scene::Interior, Scene::Exterior, Scene::Dusk].into_iter().find(|it| it.name() == scene);
        let usage = match usage {
            "pair" => Use::Pair,
            "finished" => Use::Finished,
            "scene" => Use::Scene,
            _ => panic!("bad use: {row:?}"),
        };
        Photo { path, scene: scene.expect("a scene"), usage, room }
    })
}

impl Photo {
    pub fn retouched_path(&self) -> String {
        self.path.replace("-input.", "-reference.")
    }

    /// The whole frame and some crops of it.
    pub fn views(&self, crops: usize, random: &mut fastrand::Rng) -> Vec<View> {
        let image = open(self.path);
        let retouched =
            (self.usage == Use::Pair && self.scene == Scene::Interior).then(|| open(&self.retouched_path()));
        let mapping = retouched.as_ref().map(|retouched| Mapping::between(&image, retouched));
        let view_of = |image: &Image| (Preview::of(image, 1), [image.width() as f64, image.height() as f64]);
        let (ours, theirs) = (view_of(&image), retouched.as_ref().map(view_of));
        let view = |crop: usize| {
            let share = if crop == 0 { [1.0; 2] } else { [0.55 + 0.45 * random.f64(), 0.75 + 0.25 * random.f64()] };
            let corner = share.map(|share| (1.0 - share) * random.f64());
            let size = [0, 1].map(|i| (ours.1[i] * share[i]) as usize);
            let place = |x: f64, y: f64| {
                let across = x / size[0] as f64;
                let across = if crop % 2 == 1 { 1.0 - across } else { across };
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
                return View { goal: cells.map(|cell| cell.levels), known: cells.map(|_| true), cells };
            };
            let known = Plane::from_fn(cells.width, cells.height, |x, y| {
                let [x, y] = [(x, cells.width, size[0]), (y, cells.height, size[1])]
                    .map(|(i, cells, pixels)| (i as f64 + 0.5) * pixels as f64 / cells as f64);
                mapping.at(place(x, y)).iter().all(|share| (0.005..0.995).contains(share))
            });
            View { goal: read(theirs, &|x, y| mapping.at(place(x, y))).map(|cell| cell.levels), known, cells }
        };
        (0..=crops).map(view).collect()
    }
}

/// A photo's cells, and the levels that they should end with.
#[derive(Clone)]
pub struct View {
    pub cells: Plane<Cell>,
    pub goal: Plane<Rgb>,
    /// False where the retoucher cropped the cell away.
    pub known: Plane<bool>,
}
