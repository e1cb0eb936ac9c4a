//! An exterior is recognised, its sky is kept, and dusk stays dusk.

use restage_imaging::{Image, Scene, sample_room};

use crate::camera::{corrected_in_place, distance, mean};
use crate::scene::{FACADE, SKY, WHITE_PAINT, house, room};

const BLUE: [u8; 3] = [120, 170, 235];

fn scene(photo: &Image) -> Scene {
    corrected_in_place(photo, |_| {}).report.scene
}

#[test]
fn rooms_are_interiors() {
    for paint in [WHITE_PAINT, [150, 180, 205], [160, 190, 155]] {
        assert_eq!(scene(&room(paint)), Scene::Interior, "{paint:?}");
    }
    assert_eq!(scene(&sample_room()), Scene::Interior);
}

#[test]
fn a_blue_sky_is_no_cast() {
    let photo = house(BLUE, [1.0; 3], false);
    let result = corrected_in_place(&photo, |_| {});
    assert_eq!(result.report.scene, Scene::Exterior);
    let (before, after) = (mean(&photo, SKY), mean(&result.image, SKY));
    assert!((0..3).all(|c| (before[c] - after[c]).abs() < 8.0), "{before:?} became {after:?}");
}

#[test]
fn a_house_against_a_bright_sky_comes_up_without_a_halo() {
    let photo = house([232, 236, 242], [0.2; 3], false);
    let result = corrected_in_place(&photo, |_| {});
    assert_eq!(result.report.scene, Scene::Exterior);
    assert!(mean(&result.image, FACADE)[1] > 1.6 * mean(&photo, FACADE)[1]);
    let [far, beside] = [SKY, [0.24, 0.38, 0.295, 0.42]].map(|area| mean(&result.image, area)[1]);
    assert!((far - 236.0).abs() < 2.0 && (far - beside).abs() < 2.0, "{far}, and {beside} beside the house");
}

#[test]
fn dusk_stays_dusk() {
    let skies = [("blue hour", [70, 105, 180]), ("sunset", [205, 130, 150]), ("night", [22, 32, 66])];
    for (name, sky) in skies {
        let photo = house(sky, [0.1, 0.13, 0.2], true);
        let result = corrected_in_place(&photo, |_| {});
        assert_eq!(result.report.scene, Scene::Dusk, "{name}");
        assert!(distance(&photo, &result.image) < 5.0, "{name}: {:?}", result.report);
    }
}

#[test]
fn a_known_scene_takes_the_place_of_the_guess() {
    let dusk = house([70, 105, 180], [0.1, 0.13, 0.2], true);
    for photo in [room(WHITE_PAINT), house(BLUE, [0.3; 3], false), dusk] {
        let guessed = corrected_in_place(&photo, |_| {});
        for scene in [Scene::Interior, Scene::Exterior, Scene::Dusk] {
            let told = corrected_in_place(&photo, |options| options.scene = Some(scene));
            assert_eq!(told.report.scene, scene);
            assert_eq!(told.image == guessed.image, scene == guessed.report.scene, "{scene:?}: {:?}", guessed.report);
        }
    }
}

#[test]
fn outdoors_overrules_a_known_interior() {
    let told = corrected_in_place(&room(WHITE_PAINT), |it| (it.outdoors, it.scene) = (true, Some(Scene::Interior)));
    assert_eq!(told.report.scene, Scene::Exterior);
}
