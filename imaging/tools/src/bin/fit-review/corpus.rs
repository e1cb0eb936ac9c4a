//! Reads the reference corpus and its labels.
//!
//! `parts.tsv` gives the windows, doors, built-ins, pictures and curtains of the corpus's interiors, as left, top,
//! right and bottom in percentages. It is model-labelled, and good to two or three percent.

use crate::FOLDS;
use restage_imaging::internals::RgbPlanes;
use restage_imaging::internals::comparison::GRID_POINTS;
use restage_imaging::internals::lines::{EdgeMap, straight_lines};
use restage_imaging::internals::pair::Grid;
use restage_imaging::internals::region::Region;
use restage_imaging::internals::room::features::{Appearance, Features};
use restage_imaging::internals::room::{CELL, Part};
use restage_imaging::{Image, ReviewMode};
use restage_imaging_tools::{file, open, rows};

/// All the pictures of one room are in one fold.
#[derive(Clone, PartialEq)]
pub struct RoomId {
    pub name: String,
    pub fold: usize,
}

impl RoomId {
    pub fn new(name: &str) -> Self {
        const FNV_OFFSET: u32 = 0x811c_9dc5;
        const FNV_PRIME: u32 = 0x0100_0193;
        let hash = name.bytes().fold(FNV_OFFSET, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(FNV_PRIME));
        Self { name: name.to_owned(), fold: hash as usize % FOLDS }
    }
}

pub struct Picture {
    pub name: String,
    pub room: RoomId,
    /// On the review's grid.
    pub rgb: RgbPlanes,
    pub parts: Vec<(Part, Region)>,
    pub cells: Vec<(Features, Part)>,
}

pub struct Pair {
    pub name: String,
    pub room: RoomId,
    pub mode: ReviewMode,
    pub changed: bool,
    pub clear: bool,
}

impl Pair {
    pub fn images(&self) -> [Image; 2] {
        ["before", "after"].map(|side| image(&format!("{}-{side}", self.name)))
    }
}

pub fn image(name: &str) -> Image {
    let path = ["jpg", "png", "webp"].map(|kind| format!("{name}.{kind}")).into_iter().find(|it| file(it).exists());
    open(&path.unwrap_or_else(|| panic!("no {name} in the reference corpus")))
}

pub fn pictures() -> Vec<Picture> {
    rows(include_str!("parts.tsv")).map(|row| picture(row[0], row[1], row.get(2).unwrap_or(&""))).collect()
}

fn picture(name: &str, room: &str, parts: &str) -> Picture {
    let image = image(name);
    let grid = Grid::new(&image, &image, GRID_POINTS);
    let edge_map = EdgeMap::new(grid.whole(&image));
    let parts: Vec<_> = parts.split("; ").filter(|part| !part.is_empty()).map(|text| part(text, grid)).collect();
    let appearance = Appearance::new(&edge_map, &straight_lines(&edge_map));
    let shown = |cell: usize| {
        let [x, y] = [cell % appearance.level.width, cell / appearance.level.width].map(|at| at * CELL + CELL / 2);
        parts.iter().rfind(|(_, region)| region.contains((x, y))).map_or(Part::Other, |&(part, _)| part)
    };
    let cells = appearance.features().into_iter().enumerate().map(|(cell, features)| (features, shown(cell))).collect();
    Picture { name: name.to_owned(), room: RoomId::new(room), rgb: edge_map.rgb, parts, cells }
}

fn part(text: &str, grid: Grid) -> (Part, Region) {
    let (name, numbers) = text.split_once(' ').unwrap();
    let part = Part::ALL.into_iter().find(|part| format!("{part:?}").eq_ignore_ascii_case(&name.replace('_', "")));
    let numbers: Vec<usize> = numbers.split(' ').map(|number| number.parse().unwrap()).collect();
    let [left, right] = [numbers[0], numbers[2]].map(|percent| percent * grid.width / 100);
    let [top, bottom] = [numbers[1], numbers[3]].map(|percent| percent * grid.height / 100);
    (part.unwrap(), Region { left, top, right, bottom })
}

/// Every real pair. `pictures` knows each one's room.
pub fn pairs(pictures: &[Picture]) -> Vec<Pair> {
    let mut pairs = Vec::new();
    for set in ["pairs", "staged"] {
        let labels = std::fs::read_to_string(file(set).join("labels.tsv")).unwrap();
        pairs.extend(rows(&labels).map(|row| {
            let name = format!("{set}/{}", row[0]);
            let result = pictures.iter().find(|picture| picture.name == format!("{name}-after"));
            let room = result.unwrap_or_else(|| panic!("{name} is not in parts.tsv")).room.clone();
            let mode = match row[1] {
                "renovate" => ReviewMode::Renovate,
                "clean" => ReviewMode::Clean,
                _ => ReviewMode::Refurnish,
            };
            Pair { name, room, mode, changed: row[2] == "changed", clear: row[3] == "clear" }
        }));
    }
    pairs
}
