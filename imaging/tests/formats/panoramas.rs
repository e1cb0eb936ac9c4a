//! 360 photos: recognising them, and carrying what a viewer needs to their outputs.

use std::f32::consts::{PI, TAU};

use restage_imaging::{EncodeOptions, Image, OutputFormat, Panorama, encode_photo, resize, sample_room};

use crate::corpus::reference;
use crate::files::*;

/// The sample room's colours on the walls of a box, as seen from inside it, turned by `heading` radians.
fn sphere(heading: f32) -> Image {
    let room = resize(&sample_room(), 64, 64);
    Image::from_fn(512, 256, |x, y| {
        let (around, down) = ((x as f32 + 0.5) / 512.0 * TAU + heading, (y as f32 + 0.5) / 256.0 * PI);
        let ray = [down.sin() * around.sin(), down.cos(), down.sin() * around.cos()];
        let reach = ray.iter().fold(0.0, |most: f32, part| most.max(part.abs()));
        let [across, up, ahead] = ray.map(|part| part / reach);
        room.pixel((31.5 + 20.0 * across + 11.0 * ahead) as usize, (31.5 - 31.0 * up) as usize)
    })
}

pub fn tagged(image: &Image, description: &str) -> Vec<u8> {
    let packet = format!("<x:xmpmeta><rdf:RDF>{description}</rdf:RDF></x:xmpmeta>");
    with_segment(&saved(image, OutputFormat::Jpeg), 0xe1, &[b"http://ns.adobe.com/xap/1.0/\0", packet.as_bytes()])
}

/// A band of 400 by 100 pixels, on a sphere of 1,000 by 500.
pub const BAND: &str = r#"<d xmlns:p='http://ns.google.com/photos/1.0/panorama/' p:ProjectionType="equirectangular"
    p:FullPanoWidthPixels="1000" p:FullPanoHeightPixels="500" p:CroppedAreaImageWidthPixels="400"
    p:CroppedAreaImageHeightPixels="100" p:CroppedAreaLeftPixels="300" p:CroppedAreaTopPixels="200"
    p:UsePanoramaViewer="False" p:PoseHeadingDegrees="123.50" p:FirstPhotoDate="2026-01-02"
    p:PoseRollDegrees="call me"><p:InitialViewPitchDegrees> -7 </p:InitialViewPitchDegrees></d>"#;

fn panorama_of(file: &[u8]) -> Option<Panorama> {
    read(file).unwrap().details.panorama
}

fn has(file: &[u8], name: &str, value: &str) -> bool {
    contains(file, &format!("<GPano:{name}>{value}<"))
}

#[test]
fn a_360_photo_without_metadata_is_known_by_its_pixels() {
    for heading in [0.0, 1.0, 2.5] {
        assert!(panorama_of(&saved(&sphere(heading), OutputFormat::Jpeg)).is_some_and(|it| it.is_whole()), "{heading}");
    }
}

#[test]
fn a_plain_photo_that_is_twice_as_wide_as_high_is_no_panorama() {
    let room = resize(&sample_room(), 512, 256);
    let is_inside = |x, y| (9..503).contains(&x) && (9..247).contains(&y);
    let framed = Image::from_fn(512, 256, |x, y| if is_inside(x, y) { room.pixel(x, y) } else { [255; 3] });
    let letterboxed = Image::from_fn(512, 256, |x, y| if is_inside(9, y) { room.pixel(x, y) } else { [0; 3] });
    let mirrored = Image::from_fn(512, 256, |x, y| room.pixel(2 * x.min(511 - x), y));
    let sky = Image::from_fn(512, 256, |_, y| [y as u8; 3]);
    for (index, image) in [&room, &framed, &letterboxed, &mirrored, &sky].into_iter().enumerate() {
        assert_eq!(panorama_of(&saved(image, OutputFormat::Jpeg)), None, "picture {index}");
    }
}

#[test]
fn what_a_viewer_uses_is_carried_to_every_format_and_scaled_with_the_picture() {
    let photo = read(&tagged(&grainy(800, 200), BAND)).unwrap();
    let panorama = photo.details.panorama.unwrap();
    assert!(!panorama.wraps());

    for format in OUTPUTS {
        let options = EncodeOptions { format, max_edge: Some(200), ..EncodeOptions::default() };
        let file = encode_photo(&photo.image, &options, Some(&panorama)).unwrap().bytes;
        for (name, value) in [
            ("FullPanoWidthPixels", "500"),
            ("FullPanoHeightPixels", "250"),
            ("CroppedAreaImageWidthPixels", "200"),
            ("CroppedAreaImageHeightPixels", "50"),
            ("CroppedAreaLeftPixels", "150"),
            ("CroppedAreaTopPixels", "100"),
            ("UsePanoramaViewer", "False"),
            ("PoseHeadingDegrees", "123.50"),
            ("InitialViewPitchDegrees", "-7"),
        ] {
            assert!(has(&file, name, value), "{format:?} lacks {name}");
        }
        assert!(!contains(&file, "2026-01-02") && !contains(&file, "call me"));
        assert!(panorama_of(&file).is_some(), "{format:?}");
    }
}

#[test]
fn an_edit_leaves_no_step_where_the_edges_meet() {
    let photo = read(&saved(&sphere(0.0), OutputFormat::Png)).unwrap();
    let mut edited = Image::from_fn(512, 256, |x, y| photo.image.pixel(x, y).map(|value| value / 2 + (x / 16) as u8));
    let step = |image: &Image| i32::from(image.pixel(511, 99)[1]) - i32::from(image.pixel(0, 99)[1]);
    assert!(step(&edited) > step(&photo.image) + 20);

    photo.details.panorama.unwrap().close_seam(&mut edited, &photo.image);

    assert!((step(&edited) - step(&photo.image)).abs() <= 1);
}

#[test]
fn metadata_left_on_a_cropped_picture_is_ignored() {
    assert_eq!(panorama_of(&tagged(&grainy(300, 200), BAND)), None);
}

#[test]
fn a_whole_sphere_stays_two_to_one_and_keeps_its_heading() {
    let least = r#"<d GPano:ProjectionType="equirectangular" GPano:PoseHeadingDegrees="90"/>"#;
    let photo = read(&tagged(&grainy(400, 200), least)).unwrap();

    let options = EncodeOptions { max_edge: Some(201), ..EncodeOptions::default() };
    let output = encode_photo(&photo.image, &options, photo.details.panorama.as_ref()).unwrap();

    assert_eq!((output.width, output.height), (200, 100));
    assert!(has(&output.bytes, "FullPanoHeightPixels", "100") && has(&output.bytes, "PoseHeadingDegrees", "90"));
}

#[test]
#[ignore = "needs the reference corpus"]
fn real_360_photos_are_told_from_real_photos_cut_to_their_shape() {
    let photos = |folder: &str| {
        let entries = std::fs::read_dir(reference().join("corpus").join(folder)).unwrap();
        let paths = entries.map(|entry| entry.unwrap().path()).filter(|path| !path.ends_with("labels.tsv"));
        paths.map(|path| {
            let photo = read(&std::fs::read(&path).unwrap());
            (photo.unwrap_or_else(|error| panic!("{}: {error}", path.display())).image, path)
        })
    };
    let is_one = |image: Image| panorama_of(&saved(&image, OutputFormat::Jpeg)).is_some();
    let (mut spheres, mut plain, mut wrong) = (0, 0, Vec::new());
    for (image, path) in ["panoramas", "panoramas-4k"].into_iter().flat_map(photos) {
        for (width, turn) in [512, 1024].into_iter().flat_map(|width| (0..5).map(move |turn| (width, turn))) {
            let small = resize(&image, width, width / 2);
            let turned = Image::from_fn(width, width / 2, |x, y| small.pixel((x + turn * width / 5) % width, y));
            wrong.extend((!is_one(turned)).then(|| format!("{} at {width}, turn {turn}", path.display())));
            spheres += 1;
        }
    }
    for (image, path) in ["rooms", "amateur", "floorplans", "pairs", "retouched"].into_iter().flat_map(photos) {
        let height = image.height().min(image.width() / 2);
        let cut = Image::from_fn(2 * height, height, |x, y| image.pixel(x, y + (image.height() - height) / 2));
        for picture in [cut, resize(&image, 1024, 512)] {
            wrong.extend(is_one(picture).then(|| path.display().to_string()));
            plain += 1;
        }
    }
    println!("{spheres} spheres, {plain} plain pictures");
    assert!(spheres > 0 && plain > 0 && wrong.is_empty(), "{wrong:#?}");
}
