//! The light's colour goes and the room's colour stays.

use restage_imaging::Image;

use crate::camera::{developed, lit, mean};
use crate::scene::{CEILING, FLOOR, WALL, WHITE_PAINT, room};

fn chroma(colour: [f64; 3]) -> f64 {
    colour.into_iter().fold(0.0, f64::max) - colour.into_iter().fold(255.0, f64::min)
}

#[test]
fn a_cast_is_cleared() {
    let lights = [("lamp", [1.0, 0.75, 0.48]), ("shade", [0.66, 0.8, 1.0]), ("tube", [0.82, 1.0, 0.76])];
    for (name, light) in lights {
        let photo = lit(&room(WHITE_PAINT), light);
        let result = developed(&photo).image;
        let (before, after) = (chroma(mean(&photo, CEILING)), chroma(mean(&result, CEILING)));
        assert!(after < before / 3.0, "{name}: {before} became {after}");
        let [red, _, blue] = mean(&result, FLOOR);
        assert!(red > blue + 60.0, "{name}: the wood turned grey");
    }
}

#[test]
fn paint_keeps_its_colour() {
    for paint in [[200, 176, 140], [150, 180, 205], [160, 190, 155], [205, 160, 160], [215, 200, 130]] {
        let result = developed(&room(paint)).image;
        let (before, after) = (chroma(paint.map(f64::from)), chroma(mean(&result, WALL)));
        assert!((0.8..1.3).contains(&(after / before)), "{paint:?}: {before} became {after}");
        assert!(chroma(mean(&result, CEILING)) < 8.0, "{paint:?}: {:?}", mean(&result, CEILING));
    }
}

#[test]
fn a_room_of_nothing_but_wood_stays_wooden() {
    let planks = [[176, 128, 82], [160, 112, 70], [190, 142, 92]];
    let cabin = Image::from_fn(600, 400, |_, y| planks[y / 25 % 3]);
    let all = [0.0, 0.0, 1.0, 1.0];
    assert!(chroma(mean(&developed(&cabin).image, all)) > 0.9 * chroma(mean(&cabin, all)));
}
