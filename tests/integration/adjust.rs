//! `adjust`: a client's control over a corrected photo.

use restage_imaging::{Adjustments, Image};
use restage_shared::Choice;
use restage_shared::model::adjust::{Adjust, Look};
use restage_shared::model::recipe::Recipe;
use serde_json::{Value, json};

use crate::support::{TestApp, assert_shows, list, merging, photos, pro_capture, refurnish, restage, with};

fn adjusted(source: &str, adjust: Value) -> Value {
    with(pro_capture(source), json!({ "adjust": adjust }))
}

/// A job's `adjust`, without its nulls.
fn wishes(job: &Value) -> Value {
    job["adjust"].as_object().unwrap().clone().into_iter().filter(|(_, wish)| !wish.is_null()).collect()
}

fn look(job: &Value) -> &Value {
    &job["outputs"][0]["corrections"]["look"]
}

fn redness(image: &Image) -> f64 {
    let sum = |channel| image.pixels().iter().skip(channel).step_by(3).map(|&level| f64::from(level)).sum::<f64>();
    sum(0) / sum(2)
}

#[test]
fn the_api_has_the_engines_looks_and_ranges() {
    let engine: Vec<_> = restage_imaging::Look::all().map(|look| look.name()).collect();

    assert_eq!(Look::ALL.iter().map(|look| look.as_str()).collect::<Vec<_>>(), engine);
    for (ours, engines) in [
        (Adjust::BRIGHTNESS, Adjustments::BRIGHTNESS),
        (Adjust::WARMTH, Adjustments::WARMTH),
        (Adjust::TINT, Adjustments::TINT),
        (Adjust::STRENGTH, Adjustments::STRENGTH),
        (Adjust::CONTRAST, Adjustments::CONTRAST),
        (Adjust::SHADOWS, Adjustments::SHADOWS),
        (Adjust::WINDOWS, Adjustments::WINDOWS),
        (Adjust::ROLL, Adjustments::ROLL),
        (Adjust::MAX_CROP, Adjustments::MAX_CROP),
    ] {
        assert_eq!(*ours.start() as f32..=*ours.end() as f32, engines);
    }
}

#[test]
fn a_recipe_that_was_stored_with_fewer_wishes_keeps_its_place_in_the_cache() {
    let adjust = json!({ "straighten": null, "lens": false, "look": null, "brightness": 0.5, "warmth": 0.0 });
    let stored = json!({ "flow": "pro_capture", "rooms": [], "include_alternates": false, "output": {} });

    let recipe: Recipe = serde_json::from_value(with(stored, json!({ "adjust": adjust }))).unwrap();

    let key =
        r#"{"adjust":{"brightness":0.5,"lens":false},"flow":"pro_capture","output":{"format":"jpeg"},"rooms":[]}"#;
    assert_eq!(recipe.canonical(), key);
}

#[tokio::test]
async fn each_wish_shows_in_the_picture() {
    let app = TestApp::start().await;
    let source = app.ready_source().await;
    let run = async |adjust| {
        let job = app.run(&adjusted(&source, adjust)).await;
        (photos::decode(&app.download(&job["outputs"][0]["image_url"]).await), job)
    };

    let (plain, plain_job) = run(json!(null)).await;
    let (as_shot, as_shot_job) = run(json!({ "straighten": false, "lens": false })).await;

    assert!(photos::brightness(&run(json!({ "brightness": -1 })).await.0) < photos::brightness(&plain) - 10.0);
    assert!(redness(&run(json!({ "warmth": 0.5 })).await.0) > redness(&plain) * 1.05);
    assert_eq!(look(&run(json!({ "look": " Crisp " })).await.1), "crisp");
    let geometry = |job: &Value| {
        let applied = &job["outputs"][0]["corrections"];
        ["roll_degrees", "lens_distortion_percent", "cropped_share"].map(|name| applied[name].as_f64().unwrap())
    };
    assert_eq!((geometry(&as_shot_job), as_shot.width(), as_shot.height()), ([0.0; 3], 320, 240));
    assert!(geometry(&plain_job)[0].abs() > 1.0, "{plain_job}");
    assert_eq!(plain_job["outputs"][0]["corrections"]["scene"], "interior");
}

/// The mean of one channel, less that of the other two.
fn excess(image: &Image, channel: usize) -> f64 {
    let sum: f64 = image.pixels().iter().skip(channel).step_by(3).map(|&level| f64::from(level)).sum();
    1.5 * (3.0 * sum / image.pixels().len() as f64 - photos::brightness(image))
}

/// The green that this share of the pixels lie below.
fn level(image: &Image, share: f64) -> f64 {
    let mut levels: Vec<_> = image.pixels().iter().skip(1).step_by(3).copied().collect();
    levels.sort_unstable();
    levels[(share * levels.len() as f64) as usize].into()
}

#[tokio::test]
async fn each_wish_for_light_and_colour_moves_a_photo_and_a_bracket_its_own_way() {
    let app = TestApp::start().await;
    let (single, frames) = (app.ready_source().await, app.sources_of(&app, photos::bracket(0)).await);
    type Measure = fn(&Image) -> f64;
    let measures: [(_, _, Measure); 5] = [
        ("tint", [-0.5, 0.5], |image| -excess(image, 1)),
        ("strength", [0.0, 1.0], photos::brightness),
        ("contrast", [-1.0, 1.0], |image| level(image, 0.8) - level(image, 0.1)),
        ("shadows", [-1.0, 1.0], |image| level(image, 0.1)),
        ("windows", [-2.0, 2.0], |image| level(image, 0.98)),
    ];

    for request in [pro_capture(&single), merging(&frames)] {
        for (name, amounts, measure) in measures {
            let mut measured = Vec::new();
            for amount in amounts {
                let job = app.run(&with(request.clone(), json!({ "adjust": { name: amount } }))).await;
                measured.push(measure(&photos::decode(&app.download(&job["outputs"][0]["image_url"]).await)));
            }
            assert!(measured[1] > measured[0] + 5.0, "{name} gave {measured:?} for {request}");
        }
    }
}

#[tokio::test]
async fn the_wishes_for_colour_scene_and_frame_show_in_the_report() {
    let app = TestApp::start().await;
    let source = app.ready_source().await;
    let applied = async |adjust| app.run(&adjusted(&source, adjust)).await["outputs"][0]["corrections"].take();
    let size = |applied: &Value, name: &str| applied[name].as_f64().unwrap().abs();

    let (plain, kept) = (applied(json!({})).await, applied(json!({ "keep_color": true })).await);
    let (turned, uncropped) = (applied(json!({ "roll": 3 })).await, applied(json!({ "max_crop": 0 })).await);

    assert!(size(&kept, "warmth_stops") < 0.25 * size(&plain, "warmth_stops"), "{kept} beside {plain}");
    for scene in ["exterior", "dusk"] {
        assert_eq!(applied(json!({ "scene": scene })).await["scene"], scene);
    }
    let added = turned["roll_degrees"].as_f64().unwrap() - plain["roll_degrees"].as_f64().unwrap();
    assert!((added - 3.0).abs() < 0.1, "{turned} beside {plain}");
    assert_eq!(applied(json!({ "straighten": false, "roll": "−2,5" })).await["roll_degrees"], -2.5);
    assert_eq!([&uncropped["cropped_share"], &plain["roll_held_back_degrees"]], [0.0; 2]);
    for name in ["roll_held_back_degrees", "keystone_held_back_degrees"] {
        assert!(size(&uncropped, name) > 0.5, "{uncropped}");
    }
}

#[tokio::test]
async fn a_job_and_a_regenerate_inherit_each_wish_and_can_undo_it() {
    let app = TestApp::start().await;
    let source = app.ready_source().await;
    let all = json!({ "tint": 0.1, "strength": 0.5, "keep_colour": true, "contrast": 0.2, "shadows": 0.3,
        "windows": -1.0, "scene": "dusk", "roll": 1.0, "max_crop": 0.1, "look": "warm" });
    app.post("/api/v1/style-profiles").json(&json!({ "name": "all", "adjust": all })).await.ok();
    let styled = |adjust| with(adjusted(&source, adjust), json!({ "style_profile": "all" }));
    let undoing = json!({ "scene": "auto", "keep_colour": false, "strength": 1.0, "roll": 0.0 });

    let parent = app.run(&styled(json!({}))).await;
    let child = app.act_on(&parent, "regenerate").json(&json!({ "adjust": undoing })).await.ok();
    let own = app.run(&styled(undoing.clone())).await;

    let scene = |job: &Value| job["outputs"][0]["corrections"]["scene"].clone();
    assert_eq!([wishes(&parent), scene(&parent)], [all.clone(), json!("dusk")]);
    for job in [own, app.reread(&child).await] {
        assert_eq!([wishes(&job), scene(&job)], [with(all.clone(), undoing.clone()), json!("interior")]);
    }
}

#[tokio::test]
async fn every_wish_is_part_of_both_fingerprints_and_a_default_spelt_out_is_not() {
    let app = TestApp::start().await;
    let source = app.source_of(&app, photos::tiny(1)).await;
    app.create(&pro_capture(&source)).key("k").await.ok();
    app.drain().await;
    let cached =
        async |adjust: &Value| app.run(&adjusted(&source, adjust.clone())).await["outputs"][0]["cached"].clone();

    for (name, wish) in [
        ("straighten", json!(false)),
        ("lens", json!(false)),
        ("look", json!("airy")),
        ("brightness", json!(0.1)),
        ("warmth", json!(0.1)),
        ("tint", json!(0.1)),
        ("strength", json!(0)),
        ("keep_colour", json!(true)),
        ("contrast", json!(0.1)),
        ("shadows", json!(0.1)),
        ("windows", json!(0.1)),
        ("scene", json!("interior")),
        ("roll", json!(0.1)),
        ("max_crop", json!(0.2)),
        ("max_crop", json!(0)),
    ] {
        let adjust = json!({ name: wish });
        assert_eq!([cached(&adjust).await, cached(&adjust).await], [false, true], "{adjust}");
        app.create(&adjusted(&source, adjust)).key("k").await.refused(409, "idempotency_conflict", "");
    }
    for same in [
        json!({}),
        json!({ "straighten": true, "lens": true, "look": "natural", "brightness": -0.0, "warmth": 0 }),
        json!({ "tint": 0, "strength": 1, "keep_colour": false, "contrast": 0, "shadows": 0, "windows": 0 }),
        json!({ "scene": "auto", "roll": 0 }),
    ] {
        assert_eq!(cached(&same).await, true);
        assert!(app.create(&adjusted(&source, same)).key("k").await.was_replayed());
    }
}

#[tokio::test]
async fn a_form_and_a_batch_take_it_too() {
    let app = TestApp::start().await;
    let source = app.source_of(&app, photos::tiny(1)).await;
    let fields = [("workflow", "pro_capture"), ("capture_type", "photo"), ("adjust", r#"{"lens": false}"#)];
    let batch =
        with(adjusted(&source, json!({ "warmth": 0.5 })), json!({ "items": [{}, { "adjust": { "look": "airy" } }] }));

    let job = app.post("/api/v1/generations").form(&fields, Some(photos::tiny(1))).await.ok();
    let batch = app.post("/api/v1/generations/batch").json(&batch).await.ok();

    assert_eq!(wishes(&job), json!({ "lens": false }));
    let items: Value = list(&batch["items"]).iter().map(|item| wishes(&item["job"])).collect();
    assert_eq!(items, json!([{ "warmth": 0.5 }, { "look": "airy" }]));
}

#[tokio::test]
async fn a_regenerate_keeps_the_look_when_it_changes_something_and_moves_on_when_it_does_not() {
    let app = TestApp::start().await;
    let source = app.source_of(&app, photos::tiny(1)).await;
    let free = app.run(&adjusted(&source, json!({ "lens": false }))).await;
    let chosen = app.run(&adjusted(&source, json!({ "lens": false, "look": "warm" }))).await;

    for (parent, change, expected) in [
        (&free, json!({}), "airy"),
        (&free, json!({ "adjust": { "brightness": 0.5 } }), "natural"),
        (&chosen, json!({}), "crisp"),
        (&chosen, json!({ "label": "Corrected" }), "warm"),
        (&chosen, json!({ "adjust": { "look": "airy" } }), "airy"),
    ] {
        let child = app.act_on(parent, "regenerate").json(&change).await.ok();
        app.drain().await;

        let child = app.reread(&child).await;
        assert_eq!(json!([look(&child), child["adjust"]["lens"]]), json!([expected, false]), "{change}");
    }
}

#[tokio::test]
async fn a_style_profile_supplies_what_a_correction_leaves_out_and_nothing_meant_for_staging() {
    const PROFILE: &str = "/api/v1/style-profiles/bright";
    let app = TestApp::start().await;
    let source = app.source_of(&app, photos::tiny(1)).await;
    let adjust = json!({ "straighten": false, "look": "airy", "brightness": 0.5 });
    let profile = json!({ "name": "bright", "label": "Virtually staged", "adjust": adjust });
    app.post("/api/v1/style-profiles").json(&profile).await.ok();
    let styled = |request| with(request, json!({ "style_profile": "bright" }));

    let job = app.run(&styled(adjusted(&source, json!({ "straighten": true })))).await;

    assert_eq!(wishes(&job), with(adjust.clone(), json!({ "straighten": true })));
    assert_eq!(look(&job), "airy");
    assert_shows(&job, json!({ "label": null, "style_preset": null }));
    assert_eq!(wishes(&app.create(&styled(refurnish(&source))).await.ok()), json!({}));
    assert_eq!(wishes(&app.patch(PROFILE).json(&json!({ "label": null })).await.ok()), adjust);
    assert_eq!(wishes(&app.patch(PROFILE).json(&json!({ "adjust": null })).await.ok()), json!({}));
    let misspelt = json!({ "adjust": { "brightnes": 1 } });
    app.patch(PROFILE).json(&misspelt).await.refused(422, "validation_error", "adjust.brightnes");
}

#[tokio::test]
async fn a_wrong_wish_is_refused_by_name() {
    let app = TestApp::start().await;
    let source = app.source_of(&app, photos::tiny(1)).await;

    for (adjust, mention) in [
        (json!({ "brightness": 2.5 }), "adjust.brightness must be a number from -2 to 2"),
        (json!({ "warmth": -30 }), "adjust.warmth must be a number from -1 to 1"),
        (json!({ "strength": -0.1 }), "adjust.strength must be a number from 0 to 1"),
        (json!({ "max_crop": 20 }), "adjust.max_crop must be a number from 0 to 0.5"),
        (json!({ "roll": "NaN" }), "adjust.roll must be a number from -15 to 15"),
        (json!({ "scene": "garden" }), "auto, interior, exterior, dusk"),
        (json!({ "look": "moody" }), "natural, airy, warm, crisp"),
        (json!({ "straighten": "no" }), "adjust.straighten"),
        (json!("brighter"), "adjust must be a JSON object"),
    ] {
        app.create(&adjusted(&source, adjust)).await.refused(422, "validation_error", mention);
    }
    let plan = json!({ "workflow": "staging", "capture_type": "floorplan", "source_asset_id": source });
    for (staging, adjust) in [(refurnish(&source), json!({ "brightness": 1 })), (plan, json!({ "roll": 1 }))] {
        let request = with(staging, json!({ "adjust": adjust }));
        app.create(&request).await.refused(422, "validation_error", "only for pro_capture");
    }
}

#[tokio::test]
async fn the_command_line_sends_its_flags_and_does_not_take_a_changed_one_for_done() {
    let (app, folder) = (TestApp::live().await, tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("a.jpg"), photos::tiny(1)).unwrap();

    for flags in ["--no-lens", "--no-straighten", "--look warm --brightness -0.5 --warmth 0,25"] {
        let arguments: Vec<_> = ["generate", "a.jpg"].into_iter().chain(flags.split(' ')).collect();
        let mut command = restage(folder.path(), &arguments);
        let ran = command.env("RESTAGE_URL", &app.url).env("RESTAGE_API_KEY", &app.key).output().await.unwrap();
        assert!(ran.status.success(), "{ran:?}");
    }

    let sent: Value = app.all("/api/v1/generations?").await.iter().rev().map(wishes).collect();
    let last = json!({ "look": "warm", "brightness": -0.5, "warmth": 0.25 });
    assert_eq!(sent, json!([{ "lens": false }, { "straighten": false }, last]));
}

#[tokio::test]
async fn enhance_and_generate_take_the_same_flags_to_the_same_picture() {
    let (app, folder) = (TestApp::live().await, tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("a.jpg"), photos::room()).unwrap();
    let flags = "--strength 0,8 --keep-color --tint -0.2 --contrast 0.3 --shadows 0.4 --windows −1 --scene Exterior \
        --roll -2 --max-crop 0.1 --look 1";
    let run = async |line: String| {
        let mut command = restage(folder.path(), &Vec::from_iter(line.split(' ')));
        command.env("RESTAGE_URL", &app.url).env("RESTAGE_API_KEY", &app.key).output().await.unwrap()
    };

    for command in ["enhance a.jpg -o alone.png", "generate a.jpg --format png"] {
        let (right, wrong) = (run(format!("{command} {flags}")).await, run(format!("{command} --max-crop 20")).await);
        assert!(right.status.success(), "{right:?}");
        assert!(wrong.status.code() == Some(2) && photos::contains(&wrong.stderr, "from 0 to 0.5"), "{wrong:?}");
    }

    let sent = json!({ "strength": 0.8, "keep_colour": true, "tint": -0.2, "contrast": 0.3, "shadows": 0.4,
        "windows": -1.0, "scene": "exterior", "roll": -2.0, "max_crop": 0.1, "look": "airy" });
    assert_eq!(wishes(&app.all("/api/v1/generations?").await[0]), sent);
    let [alone, served] = ["alone.png", "restaged/a-corrected.png"]
        .map(|name| photos::decode(&std::fs::read(folder.path().join(name)).unwrap()));
    assert!(alone.pixels() == served.pixels());
}
