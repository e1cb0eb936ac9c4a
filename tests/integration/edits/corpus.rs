//! Real exteriors and rooms, replayed by a loopback provider. The pictures are left in `target/tmp`, to be looked at.

use std::path::Path;

use restage_imaging::Image;
use restage_shared::model::provider::ProviderName::OpenAi;
use serde_json::{Value, json};

use super::{area, differing, exterior, kinds, painted, png};
use crate::staging::{outputs, picture};
use crate::support::provider::{Act, FakeProvider};
use crate::support::{TestApp, photos, reference, refurnish, weights, with};

/// Before and after. A name with three digits is a model's exterior, and one with two a retoucher's.
fn pair(name: &str) -> [Image; 2] {
    let (folder, sides) = match name.split_once('/') {
        Some(_) => ("", ["before", "after"]),
        None if name.len() == 3 => ("dusk-and-sky/", ["before", "after"]),
        None => ("retouched/", ["input", "reference"]),
    };
    sides.map(|side| {
        let read = |kind| std::fs::read(reference("corpus").join(format!("{folder}{name}-{side}.{kind}"))).ok();
        photos::decode(&["jpg", "png", "webp"].into_iter().find_map(read).unwrap())
    })
}

/// The job, and its picture if it has one.
async fn replay(label: &str, [before, after]: [&Image; 2], request: impl Fn(&str) -> Value) -> (Value, Option<Image>) {
    let provider = FakeProvider::doing(OpenAi, &[Act::Deliver(png(after))]).await;
    let app = TestApp::staging_with(&[&provider], &[("RESTAGE_MAX_CANDIDATES", "1")]).await;
    let job = app.run(&request(&app.source_of(&app, png(before)).await)).await;
    if job["status"] != "succeeded" {
        return (job, None);
    }
    let delivered = picture(&app, &outputs(&job)[0]).await;
    std::fs::write(Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("edit-{label}.png")), png(&delivered)).unwrap();
    (job, Some(delivered))
}

#[tokio::test]
#[ignore = "needs the reference material"]
async fn real_skies_are_published_over_the_cameras_land() {
    let mut wrong = vec![];
    // Each with the height below which it shows no sky.
    for (name, horizon) in
        [("282", 0.5), ("283", 0.7), ("04", 0.45), ("38", 0.56), ("40", 0.68), ("42", 0.5), ("43", 0.5)]
    {
        let [before, after] = pair(name);

        let (job, delivered) =
            replay(&format!("sky-{name}"), [&before, &after], |source| exterior("sky", source)).await;

        let (sky, land) =
            differing(&delivered.unwrap_or_else(|| panic!("{name}: {job}")), &before, [0.0, 0.0, 1.0, horizon]);
        wrong
            .extend((sky < 30_000 || land > 0).then(|| format!("{name}: {sky} pixels of sky changed, {land} of land")));
    }
    assert!(wrong.is_empty(), "{wrong:?}");
}

#[tokio::test]
#[ignore = "needs the reference material"]
async fn a_retouchers_logo_in_the_sky_is_refused() {
    for name in ["45", "49"] {
        let [before, after] = pair(name);

        let (job, _) = replay(name, [&before, &after], |source| exterior("sky", source)).await;

        assert_eq!(kinds(&job), ["outline_changed"], "{name}");
        assert!(job["findings"][0]["box"]["x"].as_f64().unwrap() > 0.8, "{name}");
    }
}

#[tokio::test]
#[ignore = "needs the reference material"]
async fn real_twilights_are_published_as_dusk_unless_a_window_is_gone() {
    for (name, window) in [("281", [0.595, 0.41, 0.755, 0.575]), ("04", [0.465, 0.32, 0.535, 0.41])] {
        let [before, after] = pair(name);
        let walled = painted(&after, window, |_, _| super::colour_at(&after, window[2] + 0.02, window[3] - 0.03));
        let request = |source: &str| exterior("twilight", source);

        let (job, delivered) = replay(&format!("twilight-{name}"), [&before, &after], request).await;
        let (changed, _) = replay(name, [&before, &walled], request).await;

        let delivered = delivered.unwrap_or_else(|| panic!("{name}: {job}"));
        assert!((photos::brightness(&delivered) - photos::brightness(&after)).abs() < 3.0, "{name}");
        assert_eq!(kinds(&changed), ["opening_lost"], "{name}");
    }
}

#[tokio::test]
#[ignore = "needs the reference material"]
async fn only_the_chosen_bins_go_from_a_picture_that_also_lost_its_car() {
    let ([before, after], bins) = (pair("282"), [0.0, 0.6, 0.19, 1.0]);
    let request = |source: &str| with(exterior("clean", source), json!({ "regions": [area("edit", bins)] }));

    let (job, delivered) = replay("bins", [&before, &after], request).await;

    let delivered = delivered.unwrap_or_else(|| panic!("{job}"));
    let (inside, outside) = differing(&delivered, &before, bins);
    assert!(inside > 20_000 && outside == 0, "{inside} {outside}");
    // The model also put the lawn in evening sun, which must not end at the region's edge.
    let [ours, cameras] = [&delivered, &before].map(|image| {
        let lawn = (0..400)
            .map(|i| super::colour_at(image, 0.177 + 0.0004 * f64::from(i % 20), 0.7 + 0.002 * f64::from(i / 20)));
        lawn.map(|[red, _, blue]| f64::from(red) - f64::from(blue)).sum::<f64>() / 400.0
    });
    assert!((ours - cameras).abs() < 10.0, "a warmth of {ours} beside the camera's {cameras}");
}

#[tokio::test]
#[ignore = "needs the reference material"]
async fn a_dim_room_comes_back_bright_only_with_enhance() {
    let ([before, after], mut levels) = (pair("pairs/144"), vec![]);

    for enhance in [false, true] {
        // A model draws on the photo that it is sent, so its picture is in that frame.
        let mut options = restage_imaging::CorrectOptions::default();
        (options.adjust.straighten, options.adjust.lens) = (enhance, enhance);
        let framing = restage_imaging::correct(before.clone(), &options).framing;
        let drawn = reframed(&after, |point| framing.place(point));
        let request = |source: &str| with(refurnish(source), json!({ "enhance": enhance }));

        let (job, delivered) = replay(&format!("enhance-{enhance}"), [&before, &drawn], request).await;

        levels.push(photos::brightness(&delivered.unwrap_or_else(|| panic!("{job}"))));
    }

    assert!(levels[1] > levels[0] + 25.0, "{levels:?}");
}

#[tokio::test]
#[ignore = "needs the backbone's weights and the reference material"]
async fn real_weights_see_no_fixture_in_a_jobs_blur() {
    let [before, after] = pair("pairs/166");
    let provider = FakeProvider::doing(OpenAi, &[Act::Deliver(png(&after))]).await;
    let mut app = TestApp::staging_with(&[&provider], &[("RESTAGE_MAX_CANDIDATES", "1")]).await;
    app.restart_with(weights()).await;
    let regions = json!({ "regions": [area("blur", [0.68, 0.2, 0.95, 0.6])] });

    let job = app.run(&with(refurnish(&app.source_of(&app, png(&before)).await), regions)).await;

    let output = &job["outputs"][0];
    assert!(output["assurance"] == "sure" && output["review"]["method"] == "backbone", "{job}");
}

fn reframed(image: &Image, place: impl Fn([f32; 2]) -> [f32; 2]) -> Image {
    /// Undoing `place` is slow, and across so few pixels the shift changes by much less than one.
    const BLOCK: usize = 4;
    let size = [image.width(), image.height()].map(|side| side as f32);
    let shift = |block: [usize; 2]| {
        let wanted = [0, 1].map(|axis| (block[axis] as f32 + 0.5) * BLOCK as f32 / size[axis]);
        let from = (0..4).fold(wanted, |guess, _| {
            let reached = place(guess);
            [0, 1].map(|axis| guess[axis] + wanted[axis] - reached[axis])
        });
        [0, 1].map(|axis| (from[axis] - wanted[axis]) * size[axis])
    };
    let [columns, rows] = [image.width(), image.height()].map(|side| side.div_ceil(BLOCK));
    let shifts: Vec<_> = (0..columns * rows).map(|block| shift([block % columns, block / columns])).collect();
    Image::from_fn(image.width(), image.height(), |x, y| {
        let [right, down] = shifts[y / BLOCK * columns + x / BLOCK];
        let moved = |at: usize, by: f32, side: f32| (at as f32 + 0.5 + by).min(side - 1.0) as usize;
        image.pixel(moved(x, right, size[0]), moved(y, down, size[1]))
    })
}
