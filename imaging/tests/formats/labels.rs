//! Printed notices, and the sample room.

use ab_glyph::Font;
use restage_imaging::{Image, LabelStyle, label, sample_room};

const GREY: [u8; 3] = [128; 3];

/// Left, top, right and bottom of the pixels that `wanted` picks, after labelling a grey image.
fn extent(size: (usize, usize), text: &str, style: LabelStyle, wanted: fn([u8; 3]) -> bool) -> [usize; 4] {
    let mut image = Image::from_fn(size.0, size.1, |_, _| GREY);
    label(&mut image, text, style);
    let points = (0..size.0 * size.1).map(|i| (i % size.0, i / size.0));
    let found = points.filter(|&(x, y)| wanted(image.pixel(x, y))).map(|(x, y)| [x, y, x, y]);
    found.reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])]).unwrap()
}

fn is_ink(pixel: [u8; 3]) -> bool {
    pixel[1] > 140
}

#[test]
fn text_stays_inside_the_image_at_any_size() {
    let texts = ["Virtually staged".into(), "W".repeat(80), "Εικονική Меблировка ".repeat(4)];
    for size in [(64, 64), (64, 900), (900, 64), (640, 480), (2000, 1000)] {
        for text in &texts {
            for style in [LabelStyle::Notice, LabelStyle::NoticeOnPanorama, LabelStyle::Stamp] {
                let [left, top, right, bottom] = extent(size, text, style, is_ink);
                let is_inside = left > 0 && top > 0 && right < size.0 - 1 && bottom < size.1 - 1;
                assert!(is_inside, "{style:?} at {size:?}: {text}");
            }
        }
    }
}

#[test]
fn each_style_has_its_place() {
    let place = |style| extent((1600, 800), "Virtually staged", style, |pixel| pixel != GREY);
    let [_, top, right, _] = place(LabelStyle::Notice);
    assert!(top > 700 && right < 500);
    let [left, top, right, bottom] = place(LabelStyle::Stamp);
    assert!((left, right) == (0, 1599) && top < 350 && bottom > 450);
    // Within 30 degrees of straight ahead, below the horizon.
    let [left, top, right, bottom] = place(LabelStyle::NoticeOnPanorama);
    assert!(left > 667 && right < 933 && top > 400 && bottom < 533);
}

#[test]
fn the_font_has_every_documented_character() {
    let font = ab_glyph::FontRef::try_from_slice(dejavu::sans::bold()).unwrap();
    let ranges = [
        0x20..=0x7e,
        0xa0..=0x24f,
        0x384..=0x38a,
        0x38c..=0x38c,
        0x38e..=0x3a1,
        0x3a3..=0x4ff,
        0x1e00..=0x1efb,
        0x2010..=0x2027,
        0x20ac..=0x20ac,
        0x2122..=0x2122,
    ];
    let characters = ranges.into_iter().flatten().filter_map(char::from_u32);
    assert_eq!(characters.filter(|&c| font.glyph_id(c).0 == 0).collect::<String>(), "");
}

#[test]
fn the_sample_room_is_dim_and_warm_with_a_bright_window() {
    let room = sample_room();
    assert_eq!((room.width(), room.height()), (1600, 1200));
    let mean = |channel: usize| {
        room.pixels()[channel..].iter().step_by(3).map(|&v| usize::from(v)).sum::<usize>() / (1600 * 1200)
    };
    assert!((80..125).contains(&mean(1)) && mean(0) > mean(2) + 25);
    assert!(room.pixels().chunks(3).filter(|pixel| pixel[2] > 200).count() > 10_000);
}
