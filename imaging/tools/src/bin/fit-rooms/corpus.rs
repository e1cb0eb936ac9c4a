//! The labelled photos: `houses/` by its authors' names, and the model-labelled rows of `photos.tsv`.
//!
//! A row's `place` is shared by the pictures of one room or house. Its `kinds` are all that the picture could be, the
//! likeliest first, after `bare` if that is for want of furniture. Its `part`, if any, is the left, top, right and
//! bottom of a crop, in hundredths.

use std::collections::BTreeMap;

use restage_imaging::RoomKind;
use restage_imaging_tools::{file, rows};

/// Places are dealt into this many folds. Each is judged by weights fitted to the others.
pub const FOLDS: usize = 5;

pub struct Photo {
    pub path: String,
    pub place: String,
    pub fold: usize,
    pub kinds: Vec<RoomKind>,
    pub is_bare: bool,
    pub is_model_labelled: bool,
    pub part: Option<[f32; 4]>,
}

pub fn photos() -> Vec<Photo> {
    let mut photos: Vec<Photo> = rows(include_str!("photos.tsv")).map(listed).chain(houses()).collect();
    // Each kind is dealt in turn, so that every fold has its share of the scarce ones.
    let (mut folds, mut dealt) = (BTreeMap::new(), BTreeMap::new());
    for photo in &mut photos {
        photo.fold = *folds.entry(photo.place.clone()).or_insert_with(|| {
            *dealt.entry(photo.kinds[0].name()).and_modify(|count| *count += 1).or_insert(0) % FOLDS
        });
    }
    photos
}

fn listed(row: Vec<&str>) -> Photo {
    let part = row.get(3).map(|part| {
        let sides: Vec<f32> = part.split(' ').map(|side| side.parse::<f32>().unwrap() / 100.0).collect();
        sides.try_into().unwrap()
    });
    let (is_bare, kinds) = (row[2].starts_with("bare "), row[2].trim_start_matches("bare "));
    let kinds = kinds.split(' ').map(kind).collect();
    Photo { path: row[0].into(), place: row[1].into(), fold: 0, kinds, is_bare, is_model_labelled: true, part }
}

fn houses() -> impl Iterator<Item = Photo> {
    let folder = std::fs::read_dir(file("houses")).unwrap_or_else(|error| panic!("corpus/houses: {error}"));
    let mut names: Vec<String> = folder.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names.into_iter().filter_map(|name| {
        let (house, label) = name.strip_suffix(".jpg")?.split_once('_')?;
        let kinds = vec![if label == "frontal" { RoomKind::Exterior } else { kind(label) }];
        let (path, place) = (format!("houses/{name}"), format!("houses/{house}"));
        Some(Photo { path, place, fold: 0, kinds, is_bare: false, is_model_labelled: false, part: None })
    })
}

fn kind(name: &str) -> RoomKind {
    RoomKind::all().find(|kind| kind.name() == name).unwrap_or_else(|| panic!("{name} is not a kind of room"))
}
