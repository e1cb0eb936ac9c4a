//! The range of a RAW file, from its sensor to the corrected picture.

use std::convert::Infallible;

use restage_imaging::{
    CorrectOptions, DecodeOptions, Developed, Image, MergeError, correct_developed, develop_photo, merge_developed,
    resize, sample_room,
};

use crate::dng_writer::{BAYER, Light, X_TRANS, light_of};
use crate::files::*;

const SIZE: (usize, usize) = (640, 480);
/// The rows of a test strip across the room, and the one through its middle.
const STRIP: std::ops::Range<usize> = 180..300;
const ROW: usize = 240;

fn developed(file: &[u8]) -> Developed {
    develop_photo(file, &DecodeOptions::default()).unwrap()
}

fn unframed() -> CorrectOptions {
    let mut options = CorrectOptions::default();
    (options.adjust.straighten, options.adjust.lens) = (false, false);
    options
}

/// The sample room, with a grey strip whose light runs evenly in stops between two shares of the sensor's white.
fn room_with_ramp(stops: f32, [from, to]: [f32; 2]) -> Vec<u8> {
    let room = resize(&sample_room(), SIZE.0, SIZE.1);
    let room = light_of(&room, stops).at;
    let ramp = |x: usize| [from * (to / from).powf(x as f32 / SIZE.0 as f32); 3];
    Light { size: SIZE, at: |x, y| if STRIP.contains(&y) { ramp(x) } else { room(x, y) } }.dng(BAYER, &[])
}

fn along_the_ramp(image: &Image) -> Vec<u8> {
    (20..SIZE.0 - 20).map(|x| image.pixel(x, ROW)[1]).collect()
}

/// The share of the values between the ramp's ends that it skips. Each is the edge of a band.
fn skipped(image: &Image) -> f64 {
    let values = along_the_ramp(image);
    let range = *values.iter().min().unwrap()..=*values.iter().max().unwrap();
    range.clone().filter(|value| !values.contains(value)).count() as f64 / range.count() as f64
}

/// With shadows that tell apart only what the photo itself does.
fn cut_to_eight_bits(mut developed: Developed) -> Developed {
    let (values, shadows) = (developed.photo.image.pixels(), developed.shadows.as_mut().unwrap().pixels_mut());
    let mut lifted = [None; 256];
    for (value, shadow) in values.iter().zip(shadows) {
        *shadow = *lifted[usize::from(*value)].get_or_insert(*shadow);
    }
    developed
}

#[test]
fn a_room_that_was_underexposed_by_four_stops_is_lit_without_banding() {
    for under in [3.0_f32, 4.0] {
        // A wall from a stop below middle grey to a stop above it, had it been exposed well.
        let file = room_with_ramp(-under, [0.045, 0.18].map(|light| light / under.exp2()));

        let whole = correct_developed(developed(&file), &unframed());

        let in_eight_bits = correct_developed(cut_to_eight_bits(developed(&file)), &unframed()).image;
        let [kept, lost] = [&whole.image, &in_eight_bits].map(skipped);
        println!("{under} stops under: {kept:.2} of the values are skipped, and {lost:.2} from 8 bits");
        assert!(kept < 0.1 && lost > 0.2, "{under} stops: {kept} and {lost}");
        assert!(whole.image.pixel(SIZE.0 / 2, ROW)[1] > 110, "{:?}", whole.image.pixel(SIZE.0 / 2, ROW));
        assert!(whole.report.corrections.exposure_stops > f64::from(under), "{:?}", whole.report);
    }
}

#[test]
fn highlights_that_a_jpeg_would_clip_are_kept() {
    let room = resize(&sample_room(), SIZE.0, SIZE.1);
    for stops in [0.0, -3.0] {
        // A JPEG's white is about 2.5 stops over middle grey, which is half of the sensor's.
        let (room, blind) =
            (light_of(&room, stops).at, |x: usize| [if (x / 8).is_multiple_of(2) { 0.55 } else { 0.85 }; 3]);
        let at = |x, y| if STRIP.contains(&y) && (240..400).contains(&x) { blind(x) } else { room(x, y) };
        let photo = developed(&Light { size: SIZE, at }.dng(BAYER, &[]));

        for image in [photo.photo.image.clone(), correct_developed(photo, &unframed()).image] {
            let [slat, gap] = [324, 332].map(|x| image.pixel(x, ROW)[1]);
            println!("{stops} stops: slats of {slat} and {gap}");
            assert!(gap < 255 && gap >= slat + 8, "{stops} stops: {slat} and {gap}");
        }
    }
}

#[test]
fn what_the_sensor_clipped_is_white_and_not_pink() {
    let ramp = Light { size: (400, 66), at: |x, _| [0.5 + x as f32 / 100.0; 3] };
    for pattern in [BAYER, X_TRANS] {
        let image = opened(&ramp.dng(pattern, &[]));

        for x in 6..394 {
            let pixel = image.pixel(x, 33);
            assert_colour(pixel, [if x > 55 { 255 } else { pixel[1] }; 3]);
        }
    }
}

#[test]
fn only_a_dark_file_is_developed_twice_and_a_blank_one_is_still_corrected() {
    let card = |light: f32| developed(&Light { size: (96, 64), at: |_, _| [light; 3] }.dng(BAYER, &[]));

    assert!(card(0.09).shadows.is_none() && card(0.01).shadows.is_some());
    for light in [0.0, 0.01] {
        assert_eq!(correct_developed(card(light), &unframed()).image.width(), 96);
    }
}

#[test]
fn a_dark_bracket_draws_on_its_brightest_frame_and_reports_only_its_files() {
    let frame = |under: f32| room_with_ramp(-under, [0.045, 0.18].map(|light| light / under.exp2()));
    let files = [6.0, 4.0, 5.0].map(frame);
    let merged = |spare_bytes| {
        let supply = |index: usize| Ok::<_, Infallible>(developed(&files[index]));
        merge_developed(&[], spare_bytes, files.len(), supply, &unframed()).unwrap()
    };

    let (roomy, cramped) = (merged(usize::MAX), merged(0));

    assert_eq!((roomy.report.frames, roomy.best_frame), (3, 1));
    assert!((1.0..3.0).contains(&roomy.report.range_stops), "{:?}", roomy.report);
    assert!(skipped(&roomy.corrected.image) < 0.1, "{}", skipped(&roomy.corrected.image));
    assert_eq!(roomy.corrected.image, cramped.corrected.image);
}

#[test]
fn a_bracket_is_counted_and_blamed_by_its_files() {
    let room = resize(&sample_room(), 160, 120);
    let frame = |image: &Image, stops: f32| developed(&light_of(image, stops).dng(BAYER, &[]));
    let merged = |frames: &[Developed]| {
        let supply = |index: usize| Ok::<_, Infallible>(frames[index].clone());
        merge_developed(&[], usize::MAX, frames.len(), supply, &unframed()).map(|merged| merged.report.frames)
    };
    let steps: Vec<_> = (0..10_u8).map(|step| frame(&room, -3.0 - f32::from(step) / 4.0)).collect();
    let upside_down = Image::from_fn(160, 120, |x, y| room.pixel(x, 119 - y));

    assert!(steps.iter().all(|frame| frame.shadows.is_some()));
    let counted = [1, 8, 9, 10].map(|count| merged(&steps[..count]));
    assert_eq!(counted, [Err(MergeError::Count(1)), Ok(8), Ok(9), Err(MergeError::Count(10))]);
    for other in [upside_down, resize(&room, 200, 150)] {
        let refused = merged(&[steps[4].clone(), frame(&other, -3.0), steps[8].clone()]);
        assert!(matches!(refused, Err(MergeError::Mismatch { odd: 1, .. })), "{refused:?}");
    }
}
