//! The rates are `fit-rooms`'s to hold. Unless they say so, these tests use pictures that it never reads.

use restage_imaging::{Description, Image, RoomKind, Scene, describe, resize, sample_room};

use crate::{BACKBONE, open};

fn seen(image: &Image) -> Description {
    describe(image, &BACKBONE, 1)
}

fn multiplied(image: &Image, gains: [f32; 3]) -> Image {
    let pixel = |x, y| [0, 1, 2].map(|c| (f32::from(image.pixel(x, y)[c]) * gains[c]) as u8);
    Image::from_fn(image.width(), image.height(), pixel)
}

#[test]
fn a_kind_is_serialised_by_its_name() {
    for kind in RoomKind::all() {
        assert_eq!(serde_json::to_value(kind).unwrap(), kind.name());
    }
}

#[test]
#[ignore = "needs the backbone's weights and the reference photos"]
fn real_rooms_are_named_though_dark_tinted_upright_huge_or_tiny() {
    for (name, room) in [("tilted-kitchen", RoomKind::Kitchen), ("dark-backlit-bedroom", RoomKind::Bedroom)] {
        let photo = open(&format!("amateur/{name}.jpg"));
        let (width, height) = (photo.height() * 2 / 3, photo.height());
        let portrait = Image::from_fn(width, height, |x, y| photo.pixel(x + (photo.width() - width) / 2, y));
        for (how, image) in [
            ("as it is", photo.clone()),
            ("dark", multiplied(&photo, [0.2; 3])),
            ("orange", multiplied(&photo, [1.0, 0.7, 0.35])),
            ("portrait", portrait),
            ("huge", resize(&photo, 6000, 4500)),
            ("tiny", resize(&photo, 96, 72)),
        ] {
            let description = seen(&image);
            assert_eq!((description.room, description.scene), (room, Scene::Interior), "{name}, {how}");
        }
    }
}

#[test]
#[ignore = "needs the backbone's weights and the reference photos"]
fn real_exteriors_are_told_by_day_and_at_dusk() {
    let house = open("amateur/blue-sky-bare-tree.jpg");
    for (image, scene) in [(multiplied(&house, [0.2, 0.25, 0.4]), Scene::Dusk), (house, Scene::Exterior)] {
        let description = seen(&image);
        assert_eq!((description.room, description.scene), (RoomKind::Exterior, scene));
        assert!(description.is_sure(), "{description:?}");
        assert_eq!(describe(&image, &BACKBONE, 3), description);
    }
}

#[test]
#[ignore = "needs the backbone's weights and the reference photos"]
fn real_rooms_are_sure_only_when_furnished() {
    let furnished = seen(&sample_room());
    assert!(furnished.room == RoomKind::LivingRoom && furnished.is_sure(), "{furnished:?}");
    // Every bare room of the corpus is in the fit, so this shows only that the shipped head keeps its doubt.
    let bare = seen(&open("rooms/04-empty-sunlit.jpg"));
    assert!(matches!(bare.room, RoomKind::Bedroom | RoomKind::LivingRoom) && !bare.is_sure(), "{bare:?}");
}

#[test]
#[ignore = "needs the backbone's weights"]
fn real_weights_find_no_room_in_a_picture_of_nothing() {
    let sizes = [(0, 0), (0, 9), (1, 1), (5000, 1), (2, 3000)];
    let flat =
        sizes.into_iter().zip([0, 0, 255, 128, 0]).map(|((w, h), level)| Image::from_fn(w, h, |_, _| [level; 3]));
    let mut rng = fastrand::Rng::with_seed(1);
    for image in flat.chain([Image::from_fn(200, 150, |_, _| [(); 3].map(|()| rng.u8(..)))]) {
        let description = seen(&image);
        assert!(description.room == RoomKind::Other || !description.is_sure(), "{image:?}: {description:?}");
        assert!((0.0..=1.0).contains(&description.confidence), "{image:?}: {description:?}");
    }
}
