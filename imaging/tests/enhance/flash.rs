//! Flash and ambient frames become one picture, with the flash's colour and the ambient's light.

use restage_imaging::{DecodeOptions, Image, Signature, group_brackets, read_photo};

use crate::camera::{Area, chroma, distance, mean, pixels, spread};
use crate::corpus::folder;
use crate::exposures::{GLASS, merged, scenery, shot};

const SKY: Area = [0.53, 0.32, 0.73, 0.4];
/// A bare wall, across which the flash casts a shadow and a hot spot.
const WALL: Area = [0.26, 0.26, 0.48, 0.66];
const PAINT: [f64; 3] = [0.62, 0.8, 1.0];

fn is_glass(x: usize, y: usize) -> bool {
    (GLASS[0]..GLASS[2]).contains(&x) && (GLASS[1]..GLASS[3]).contains(&y)
}

/// The room, with pale blue paint left of the door, under a light that varies from place to place.
fn under(light: impl Fn(f64, f64) -> [f64; 3], outside: f64) -> impl Fn(usize, usize) -> [f64; 3] {
    let scene = scenery(1);
    move |x, y| {
        let light = if is_glass(x, y) { [outside; 3] } else { light(x as f64 / 720.0, y as f64 / 480.0) };
        let paint = if x < 70 && (100..355).contains(&y) { PAINT } else { [1.0; 3] };
        [0, 1, 2].map(|c| scene(x, y)[c] * light[c] * paint[c])
    }
}

/// Lamps on the left, and daylight on the right.
fn ambient(stops: f64) -> Image {
    shot(&under(|x, _| [1.0 - 0.3 * x, 0.72, 0.35 + 0.6 * x], 1.0), stops)
}

/// From the left, with the daylight three stops down.
fn flash(shadow_at: f64) -> Image {
    let light = move |x: f64, y: f64| {
        let hot = 1.5 * (-((x - 0.43).hypot(y - 0.35) / 0.03).powi(2)).exp();
        let shaded = (shadow_at..shadow_at + 0.04).contains(&x) && y > 0.3;
        if shaded { [0.2, 0.15, 0.1] } else { [1.9 - 1.5 * x + hot; 3] }
    };
    shot(&under(light, 0.125), 0.0)
}

#[test]
fn the_colour_is_the_flashs_and_the_light_is_the_ambients() {
    let sets = [
        (vec![flash(0.3), ambient(0.0)], 1),
        (vec![flash(0.3), ambient(0.0), flash(0.36)], 2),
        (vec![ambient(-2.0), ambient(0.0), ambient(2.0), flash(0.3)], 1),
    ];
    for (frames, flashes) in sets {
        let result = merged(&frames);
        assert_eq!((result.report.flash_frames, result.report.moved_share), (flashes, 0.0), "{:?}", result.report);
        let image = &result.corrected.image;
        for ceiling in [[0.02, 0.0, 0.2, 0.01], [0.8, 0.2, 0.83, 0.7]] {
            assert!(chroma(mean(image, ceiling)) < 5.0, "{:?}", mean(image, ceiling));
        }
        // Under the lamps alone that paint is warm.
        let [red, _, blue] = mean(image, [0.01, 0.3, 0.08, 0.65]);
        assert!(blue > red + 20.0, "{red} {blue}");
        assert!(spread(image, WALL) < 4.0, "{}", spread(image, WALL));
        assert!(pixels(image, WALL).into_iter().all(|pixel| chroma(pixel) < 14.0));
    }
}

#[test]
fn a_view_that_the_ambient_clips_comes_from_the_flash_frame() {
    assert_eq!(mean(&ambient(0.0), SKY).map(f64::round), [254.0; 3]);
    let [red, _, blue] = mean(&merged(&[flash(0.3), ambient(0.0)]).corrected.image, SKY);
    assert!(blue > red + 40.0, "{red} {blue}");
}

#[test]
fn whoever_holds_the_flash_leaves_no_trace() {
    let (lit, alone) = (flash(0.3), merged(&[flash(0.3), ambient(0.0), flash(0.36)]).corrected.image);
    let in_view = |x: usize, y: usize| (200..250).contains(&x) && (170..330).contains(&y);
    let holder = Image::from_fn(720, 480, |x, y| if in_view(x, y) { [170, 30, 30] } else { lit.pixel(x, y) });
    let result = merged(&[holder, ambient(0.0), flash(0.36)]).corrected.image;
    assert!(pixels(&result, WALL).into_iter().all(|pixel| chroma(pixel) < 14.0) && distance(&alone, &result) < 1.5);
}

#[test]
fn flash_and_ambient_frames_are_grouped_but_two_pictures_alone_are_not() {
    let groups = |photos: &[Image]| group_brackets(&Vec::from_iter(photos.iter().map(Signature::of))).len();
    assert_eq!(groups(&[flash(0.3), ambient(0.0), flash(0.36)]), 1);
    assert_eq!(groups(&[flash(0.3), ambient(0.0)]), 2);
}

#[test]
#[ignore = "needs the reference photos"]
fn real_flash_sets_are_grouped_and_merge_with_neutral_whites() {
    /// White cabinets, in each view.
    const CABINETS: [[Area; 2]; 5] = [
        [[0.02, 0.58, 0.1, 0.85], [0.82, 0.62, 0.9, 0.95]],
        [[0.02, 0.62, 0.08, 0.95], [0.3, 0.78, 0.44, 0.97]],
        [[0.06, 0.1, 0.14, 0.3], [0.61, 0.77, 0.66, 0.9]],
        [[0.1, 0.35, 0.16, 0.8], [0.83, 0.1, 0.93, 0.36]],
        [[0.02, 0.05, 0.1, 0.25], [0.88, 0.72, 0.95, 0.95]],
    ];
    let paths =
        (1..=5).flat_map(|view| ["ambient", "flash-1", "flash-2"].map(|it| format!("flash/view-{view}/{it}.jpg")));
    let read = |path: String| read_photo(&std::fs::read(folder(&path)).expect("a file"), &DecodeOptions::default());
    let photos: Vec<_> = paths.map(|path| read(path).expect("a photo")).collect();
    let bare: Vec<_> = photos.iter().map(|photo| Signature::of(&photo.image)).collect();
    let with_exif: Vec<_> =
        bare.iter().zip(&photos).map(|(it, photo)| it.clone().with_details(&photo.details)).collect();
    for signatures in [bare, with_exif] {
        let mut groups = group_brackets(&signatures);
        groups.iter_mut().for_each(|group| group.sort_unstable());
        assert_eq!(groups, Vec::from_iter((0..5).map(|view| vec![3 * view, 3 * view + 1, 3 * view + 2])));
    }
    for (view, cabinets) in photos.chunks(3).zip(CABINETS) {
        let result = merged(&Vec::from_iter(view.iter().map(|photo| photo.image.clone())));
        assert_eq!((result.best_frame, result.report.flash_frames, result.report.moved_share), (0, 2, 0.0));
        for area in cabinets {
            let (image, before) = (&result.corrected.image, chroma(mean(&view[0].image, area)));
            let worst = pixels(image, area).into_iter().map(chroma).fold(0.0, f64::max);
            println!(
                "a cabinet's chroma went from {before:.1} to {:.1}, and {worst} at worst",
                chroma(mean(image, area))
            );
            assert!(chroma(mean(image, area)) < 5.0 && worst <= 16.0);
        }
    }
}
