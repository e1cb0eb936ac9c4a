//! Camera RAW files, and their JPEG twins, through each door.

mod command;
#[allow(dead_code, reason = "the library's tests use the rest")]
#[path = "../../../imaging/tests/formats/dng_writer.rs"]
mod dng_writer;
mod jobs;
#[path = "../../../imaging/tests/formats/tiff_writer.rs"]
mod tiff_writer;
mod twins;

use restage_imaging::{DecodeOptions, Image};

use self::dng_writer::{BAYER, light_of, shot, stamped};
use crate::support::photos;

/// At 0 stops the view is well exposed. Shots with one number were taken in the same second.
fn raw(view: &Image, number: u32, stops: f32) -> Vec<u8> {
    light_of(view, stops).dng(BAYER, &shot(number, stops))
}

/// So dark that it is developed twice.
fn dark_room() -> Vec<u8> {
    raw(&photos::view(0, 320), 0, -4.0)
}

/// A RAW file, and the JPEG that its camera saved beside it.
fn pair(view: usize, stops: f32) -> [Vec<u8>; 2] {
    let raw = raw(&photos::view(view, 320), view as u32, stops);
    let developed = restage_imaging::read_photo(&raw, &DecodeOptions::default()).unwrap().image;
    [raw, stamped(&photos::exposed(&developed, [0.5; 3]), &shot(view as u32, stops))]
}

fn of_an_unknown_camera() -> Vec<u8> {
    light_of(&photos::view(0, 320), 0.0).nef("NIKON Q1")
}
