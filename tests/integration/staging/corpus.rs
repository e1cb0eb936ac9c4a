//! Real models' pictures, replayed by a loopback provider.

use std::path::Path;

use restage_shared::model::provider::ProviderName::OpenAi;
use serde_json::json;

use super::{failure, outputs};
use crate::support::provider::{Act, FakeProvider};
use crate::support::{TestApp, photos, reference, refurnish, with};

fn file(pair: &str, side: &str) -> Vec<u8> {
    let folder = reference("corpus/staged");
    let read = |kind| std::fs::read(folder.join(format!("{pair}-{side}.{kind}"))).ok();
    ["jpg", "png", "webp"].into_iter().find_map(read).unwrap()
}

/// Leaves the composites in `target/tmp`, to be looked at.
#[tokio::test]
#[ignore = "needs the reference material"]
async fn pairs_that_kept_their_room_are_published_at_full_size_and_one_that_did_not_is_refused() {
    for (pair, mode, kept) in [
        ("04", "clean", true),
        ("05", "refurnish", true),
        ("11", "refurnish", true),
        ("12", "refurnish", true),
        ("10", "refurnish", false),
    ] {
        let provider = FakeProvider::doing(OpenAi, &[Act::Deliver(file(pair, "after"))]).await;
        let app = TestApp::staging_with(&[&provider], &[]).await;
        let source = app.source_of(&app, file(pair, "before")).await;

        let job = app.run(&with(refurnish(&source), json!({ "mode": mode }))).await;

        if !kept {
            failure(&app, &job, "no_approved_output").await;
            continue;
        }
        let composite = app.download(&outputs(&job)[0]["image_url"]).await;
        let (before, after) = (photos::decode(&file(pair, "before")), photos::decode(&composite));
        assert_eq!((after.width(), after.height()), (before.width(), before.height()), "pair {pair}");
        let kept_at = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("staged-{pair}.jpg"));
        std::fs::write(kept_at, composite).unwrap();
    }
}
