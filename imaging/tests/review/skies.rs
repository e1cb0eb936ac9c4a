//! How far a new sky reaches, on a house that is drawn here.

use restage_imaging::{Image, Task, deliver, resize};

use crate::alter::*;

const TREE: Area = [2, 8, 30, 60];
const RAILINGS: Area = [76, 48, 100, 60];
const HOUSE: Area = [36, 30, 72, 70];
const WHITE_DOOR: Area = [50, 52, 58, 70];

/// A house between a tree and railings, with a wire to its eaves, under the `sky` of each pixel.
fn street(sky: impl Fn(usize, usize) -> [u8; 3]) -> Image {
    let land = draw(&Image::from_fn(800, 600, sky), [0, 60, 100, 100], |_, _| [70, 110, 50]);
    let over = |image: &Image, area, is_solid: &dyn Fn(usize, usize) -> bool| {
        draw(image, area, |x, y| if is_solid(x, y) { [45, 40, 35] } else { image.pixel(x, y) })
    };
    let tree = over(&land, TREE, &|x, y| (x + y) % 14 < 5 || (x + 2 * (600 - y)) % 23 < 7);
    let fenced = over(&tree, RAILINGS, &|x, y| x % 10 < 4 || y < 296);
    let wired = over(&fenced, [72, 35, 100, 36], &|_, y| y < 213);
    let house = draw(&draw(&wired, HOUSE, |_, _| [160, 95, 70]), [40, 38, 48, 48], |_, _| [40, 45, 55]);
    draw(&house, WHITE_DOOR, |_, _| [235; 3])
}

fn sunset(_: usize, y: usize) -> [u8; 3] {
    [(110 + y / 3) as u8, 130, (200 - y / 4) as u8]
}

#[test]
fn a_new_sky_reaches_gaps_that_are_paler_than_the_open_sky() {
    let is_low = |x: usize, y: usize| (x < 236 && y > 150) || (x > 612 && y > 292);
    let photo = street(|x, y| if is_low(x, y) { [205, 225, 250] } else { [110, 160, 235] });
    let truth = street(sunset);

    let result = deliver(&photo, &resize(&truth, 640, 480), Task::Sky, None).picture.unwrap();

    for (name, area) in
        [("tree", [4, 30, 28, 58]), ("railings", [78, 50, 98, 59]), ("below the wire", [74, 38, 98, 46])]
    {
        let (now, before) = (distance(&result, &truth, area), distance(&photo, &truth, area));
        assert!(now < 0.3 * before, "{name}: off by {now} levels, and by {before} under the old sky");
    }
    assert_eq!(distance(&result, &photo, [37, 31, 71, 100]), 0.0);
}

#[test]
fn the_sky_goes_on_across_a_margin_that_the_candidate_lacks() {
    let (photo, truth) = (street(|_, _| [228, 230, 234]), street(sunset));

    let result = deliver(&photo, &reframe(&truth, 1.0, [0.04, 0.0]), Task::Sky, None).picture.unwrap();

    assert!(distance(&result, &truth, [96, 0, 100, 33]) < 2.0);
}
