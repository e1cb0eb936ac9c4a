//! What is blurred reaches no provider and no picture.

use restage_imaging::Image;
use restage_shared::model::provider::ProviderName::OpenAi;
use serde_json::{Value, json};

use super::{Bounds, area, painted, png, public_page};
use crate::staging::{outputs, picture};
use crate::support::provider::{Act, FakeProvider, Order, faults, staged};
use crate::support::{TestApp, list, merging, photos, pro_capture, refurnish, with};

pub const SECRET: Bounds = [0.6, 0.2, 0.75, 0.4];

/// Stripes of two colours that the room lacks, and whose mean is grey.
pub fn with_secret(room: &Image, phase: usize) -> Image {
    painted(room, SECRET, |x, y| if ((x + y) / 8 + phase).is_multiple_of(2) { [230, 20, 230] } else { [20, 230, 20] })
}

pub fn secret_pixels(image: &Image) -> usize {
    let is_vivid = |[red, green, blue]: &&[u8; 3]| green.abs_diff(*red) > 70 && green.abs_diff(*blue) > 70;
    image.pixels().as_chunks::<3>().0.iter().filter(is_vivid).count()
}

/// Turned by three degrees, and enlarged to fill its frame.
pub fn tilted(image: &Image) -> Image {
    let ([width, height], (sin, cos)) =
        ([image.width(), image.height()].map(|it| it as f32), 3_f32.to_radians().sin_cos());
    let large = restage_imaging::resize(image, 4 * image.width(), 4 * image.height());
    Image::from_fn(image.width(), image.height(), |x, y| {
        let [x, y] = [x as f32 - width / 2.0, y as f32 - height / 2.0].map(|at| 0.92 * at);
        let [x, y] = [x * cos - y * sin + width / 2.0, x * sin + y * cos + height / 2.0];
        large.pixel((4.0 * x) as usize, (4.0 * y) as usize)
    })
}

fn blurring() -> Value {
    json!({ "regions": [area("blur", SECRET)], "public_original": true })
}

async fn assert_hidden_everywhere(app: &TestApp, job: &Value) {
    let (page, mut files) = public_page(app, job).await;
    files.push(app.download(&outputs(job)[0]["preview_url"]).await);
    assert_eq!(files.iter().map(|file| secret_pixels(&photos::decode(file))).collect::<Vec<_>>(), [0; 3]);
    assert!(page.contains("Parts of the photo were blurred"));
}

#[tokio::test]
async fn a_blur_follows_the_straightening_into_the_preview_the_public_page_a_copy_and_a_regenerate() {
    let app = TestApp::start().await;
    // The room leans the other way as it is.
    let room = tilted(&tilted(&photos::room_image(640, 480)));
    let request = pro_capture(&app.source_of(&app, png(&with_secret(&room, 0))).await);
    let plain = app.run(&request).await;
    assert!(secret_pixels(&picture(&app, &outputs(&plain)[0]).await) > 5000);

    let request = with(request, blurring());
    let (first, copy) = (app.run(&request).await, app.run(&request).await);
    let again = app.act_on(&first, "regenerate").json(&json!({ "regions": [] })).await.ok();
    app.drain().await;

    let corrections = &outputs(&first)[0]["corrections"];
    assert!(corrections["roll_degrees"].as_f64().unwrap().abs() > 2.0, "{corrections}");
    assert_eq!([&first, &copy].map(|job| outputs(job)[0]["cached"].clone()), [false, true]);
    for job in [first, copy, app.reread(&again).await] {
        assert_hidden_everywhere(&app, &job).await;
    }
}

#[tokio::test]
async fn a_blur_turns_with_the_callers_roll() {
    let app = TestApp::start().await;
    let secret = with_secret(&photos::room_image(480, 360), 0);
    let frames = app.sources_of(&app, [-1.0, 0.0, 1.0].map(|stops| photos::exposed(&secret, [stops; 3]))).await;

    for (request, roll) in [(pro_capture(&frames[1]), 15), (merging(&frames), -15)] {
        let request = with(request, json!({ "adjust": { "roll": roll } }));
        let plain = app.run(&request).await;
        assert!(secret_pixels(&picture(&app, &outputs(&plain)[0]).await) > 1000);

        assert_hidden_everywhere(&app, &app.run(&with(request, blurring())).await).await;
    }
}

#[tokio::test]
async fn two_photos_that_differ_only_in_what_is_hidden_give_the_same_file() {
    let (app, mut files) = (TestApp::start().await, vec![]);

    for phase in 0..2 {
        let source = app.source_of(&app, png(&with_secret(&photos::room_image(640, 480), phase))).await;
        let job = app.run(&with(pro_capture(&source), blurring())).await;
        files.push(app.download(&outputs(&job)[0]["image_url"]).await);
    }

    assert!(files[0] == files[1]);
}

#[tokio::test]
async fn a_provider_never_sees_it_and_what_it_invents_there_is_blurred_too() {
    let room = with_secret(&photos::room_image(640, 480), 0);
    let invented = painted(&staged(&photos::room_image(640, 480), 0), [0.65, 0.27, 0.7, 0.33], |x, y| room.pixel(x, y));
    let provider = FakeProvider::doing(OpenAi, &[Act::Deliver(png(&invented))]).await;
    let app = TestApp::staging_with(&[&provider], &[]).await;

    let job = app.run(&with(refurnish(&app.source_of(&app, png(&room)).await), blurring())).await;

    assert_eq!(secret_pixels(&Order::read(OpenAi, &provider.orders()[0]).photo()), 0);
    let delivered = picture(&app, &outputs(&job)[0]).await;
    assert_eq!(secret_pixels(&painted(&delivered, [0.0, 0.6, 1.0, 1.0], |_, _| [0; 3])), 0);
}

#[tokio::test]
async fn it_holds_for_a_bracket_and_in_the_sandbox() {
    let app = TestApp::start().await;
    let room = with_secret(&photos::room_image(640, 480), 0);
    let frames = app.sources_of(&app, [-1.5, 0.0, 1.0].map(|stops| photos::exposed(&room, [stops; 3]))).await;

    assert_hidden_everywhere(&app, &app.run(&with(merging(&frames), blurring())).await).await;
    let rehearsed = app.run_as(&app.sandbox(), &with(refurnish(&frames[1]), blurring())).await;
    let stamped = picture(&app, &outputs(&rehearsed)[0]).await;
    assert_eq!(secret_pixels(&painted(&stamped, [0.0, 0.4, 1.0, 1.0], |_, _| [0; 3])), 0);
}

#[tokio::test]
async fn a_batch_gives_each_item_its_own_and_drops_none_in_grouping() {
    let app = TestApp::start().await;
    let frames = app.sources_of(&app, photos::bracket(0)).await;
    let blur = json!([area("blur", SECRET)]);
    let items = json!([pro_capture(&frames[0]), with(pro_capture(&frames[1]), json!({ "regions": blur }))]);
    let batch =
        |grouped| app.post("/api/v1/generations/batch").json(&json!({ "items": items, "group_brackets": grouped }));

    let apart = batch(false).await.ok();

    let regions: Vec<_> = list(&apart["items"]).iter().map(|item| &item["job"]["regions"]).collect();
    assert_eq!(regions, [&json!([]), &blur]);
    batch(true).await.refused(422, "validation_error", "items[1].regions must be given on items[0]");
}

/// Three exposures of the room with its secret, a twentieth of their width apart, and where the secret lies in each.
pub fn hand_held(width: usize) -> [(Vec<u8>, Bounds); 3] {
    let (unit, height) = (width / 80, width * 3 / 4);
    let room = with_secret(&photos::room_image(88 * unit, 66 * unit), 0);
    [(-1.5, [0, 1]), (0.0, [4, 3]), (1.0, [8, 0])].map(|(stops, [left, top])| {
        let frame = Image::from_fn(width, height, |x, y| room.pixel(x + left * unit, y + top * unit));
        let (across, down) = (|x: f64| (x * 88.0 - left as f64) / 80.0, |y: f64| (y * 66.0 - top as f64) / 60.0);
        // With the few pixels into which a JPEG smears the colours.
        let [from, to] = [-0.01, 0.01];
        let place = [across(SECRET[0]) + from, down(SECRET[1]) + from, across(SECRET[2]) + to, down(SECRET[3]) + to];
        (photos::exposed(&frame, [stops; 3]), place)
    })
}

#[tokio::test]
async fn a_blur_drawn_on_any_frame_of_a_hand_held_set_hides_its_subject_in_all() {
    let (app, set) = (TestApp::start().await, hand_held(800));
    let frames = app.sources_of(&app, set.clone().map(|(file, _)| file)).await;

    for (_, place) in set {
        let request = with(merging(&frames), json!({ "regions": [area("blur", place)], "public_original": true }));
        let (first, copy) = (app.run(&request).await, app.run(&request).await);

        assert!(outputs(&first)[0]["corrections"]["merge"]["shake_pixels"].as_f64().unwrap() > 30.0);
        assert_eq!(outputs(&copy)[0]["cached"], true);
        assert_hidden_everywhere(&app, &first).await;
        assert_hidden_everywhere(&app, &copy).await;
    }
}

#[tokio::test]
async fn an_outline_that_covers_nothing_is_refused() {
    let app = TestApp::start().await;
    let request = pro_capture(&app.ready_source().await);
    let blurring = |polygon| with(request.clone(), json!({ "regions": [{ "action": "blur", "polygon": polygon }] }));
    let [a, b, c, d] = [[0.2, 0.2], [0.6, 0.2], [0.6, 0.5], [0.2, 0.5]];

    for traced_back in [json!([a, b, c, d, a, d, c, b]), json!([a, b, c, b]), json!([a, c, a, b, a, d])] {
        app.create(&blurring(traced_back)).await.refused(422, "validation_error", "encloses no area");
    }
    for crossing_itself in [json!([a, b, d, c]), json!([a, c, b, d]), json!([a, b, c, d, a, b, c, d])] {
        outputs(&app.run(&blurring(crossing_itself)).await);
    }
    let between_two_rows = app.run(&blurring(json!([a, b, [0.6, 0.2001]]))).await;
    assert!(crate::staging::failure(&app, &between_two_rows, "nothing_to_edit").await.contains("covers no pixel"));
}

#[tokio::test]
async fn fifty_blurs_over_one_another_are_painted_as_one() {
    let app = TestApp::start().await;
    let request = pro_capture(&app.ready_source().await);
    let mut files = vec![];

    for count in [1, 50] {
        let inside = |step: u32| area("blur", [0.1 + f64::from(step) / 500.0, 0.1, 0.9, 0.9]);
        let job = app.run(&with(request.clone(), json!({ "regions": Vec::from_iter((0..count).map(inside)) }))).await;
        files.push(app.download(&outputs(&job)[0]["image_url"]).await);
    }

    assert!(files[0] == files[1]);
}

#[tokio::test]
async fn a_blurred_window_that_the_model_draws_sharp_again_fails_nothing_and_stays_blurred() {
    let room = photos::room_image(640, 480);
    let provider = FakeProvider::doing(OpenAi, &[Act::Deliver(photos::jpeg(&staged(&room, 2)))]).await;
    let app = TestApp::staging_with(&[&provider], &[]).await;
    let [left, top, right, bottom] = faults::WINDOW;
    let regions = json!({ "regions": [area("blur", [left, top - 0.04, right + 0.03, bottom + 0.04])] });

    let job = app.run(&with(refurnish(&app.source_of(&app, png(&room)).await), regions)).await;

    // The largest step between neighbours, along a row through the window's bars.
    let sharpest = |image: &Image| (10..170).map(|x| image.pixel(x, 180)[1].abs_diff(image.pixel(x + 2, 180)[1])).max();
    let (before, after) = (sharpest(&room), sharpest(&picture(&app, &outputs(&job)[0]).await));
    assert!(before > Some(40) && after < Some(10), "{before:?} and {after:?}");
    assert_eq!(provider.orders().len(), 1);
}
