//! Every route against every scope and both kinds of key, from one table.

use std::collections::BTreeSet;

use reqwest::Method;
use restage_shared::Choice;
use restage_shared::api::{self, Access, Call, Effect, Rate, Route, Target};
use restage_shared::model::key::{Grant, Scope};
use restage_shared::model::org_settings::RateLimit;
use serde_json::{Value, json};

use crate::support::{Answer, Client, Server, TestApp, photos, pro_capture, text, with};

const PRIVATE: &str = "only for readers";

/// A route, its scope, and what a test key gets when it names the things of a live key. It is written out here, and
/// not read from the routes, so that a wrong scope there is a difference.
const ROUTES: &[(&str, &str, u16)] = &[
    ("POST /source-assets", "jobs:write", 200),
    ("POST /source-assets/groups", "jobs:write", 200),
    ("GET /source-assets", "jobs:read", 200),
    ("GET /source-assets/{ingest_id}", "jobs:read", 200),
    ("DELETE /source-assets/{ingest_id}", "jobs:write", 403),
    ("POST /generations", "jobs:write", 200),
    ("POST /generations/batch", "jobs:write", 200),
    ("POST /generations/estimate", "jobs:write", 200),
    ("POST /generations/preview", "jobs:write", 200),
    ("POST /generations/{job_id}/preview", "jobs:write", 200),
    ("GET /previews/{preview_id}", "jobs:read", 200),
    ("GET /generations", "jobs:read", 200),
    ("GET /generations/{job_id}", "jobs:read", 200),
    ("GET /generations/{job_id}/events", "jobs:read", 307),
    ("POST /generations/{job_id}/regenerate", "jobs:write", 200),
    ("POST /generations/{job_id}/cancel", "jobs:write", 403),
    ("DELETE /generations/{job_id}/disclosure", "jobs:write", 403),
    ("DELETE /generations/{job_id}", "jobs:write", 403),
    ("GET /batches/{batch_id}", "jobs:read", 200),
    ("GET /providers", "jobs:read", 200),
    ("GET /review", "jobs:read", 200),
    ("POST /style-profiles", "jobs:write", 200),
    ("GET /style-profiles", "jobs:read", 200),
    ("GET /style-profiles/{name}", "jobs:read", 200),
    ("GET /style-profiles/{name}/versions", "jobs:read", 200),
    ("PATCH /style-profiles/{name}", "jobs:write", 403),
    ("DELETE /style-profiles/{name}", "jobs:write", 403),
    ("GET /usage/summary", "billing:read", 200),
    ("GET /billing/events", "billing:read", 200),
    ("POST /keys", "keys:write", 200),
    ("GET /keys", "keys:read", 200),
    ("POST /keys/{key_id}/rotate", "keys:write", 403),
    ("POST /keys/{key_id}/revoke", "keys:write", 403),
    ("GET /requests", "keys:read", 200),
    ("POST /webhooks", "webhooks:write", 403),
    ("GET /webhooks", "webhooks:read", 200),
    ("GET /webhooks/{webhook_id}", "webhooks:read", 200),
    ("PATCH /webhooks/{webhook_id}", "webhooks:write", 403),
    ("POST /webhooks/{webhook_id}/test", "webhooks:write", 200),
    ("DELETE /webhooks/{webhook_id}", "webhooks:write", 403),
    ("GET /webhooks/settings", "webhooks:read", 200),
    ("PATCH /webhooks/settings", "webhooks:write", 403),
    ("POST /webhooks/secret/rotate", "webhooks:write", 403),
    ("GET /webhooks/deliveries", "webhooks:read", 200),
    ("GET /webhooks/deliveries/{delivery_id}", "webhooks:read", 200),
    ("POST /webhooks/deliveries/{delivery_id}/redeliver", "webhooks:write", 403),
];

/// Makes what a route needs, with the live key, and gives the route's path and body.
async fn prepare(app: &TestApp, route: &str, receiver: &Server) -> (String, Value) {
    let post = async |path: &str, body: Value| app.post(&format!("/api/v1{path}")).json(&body).await.ok();
    let (path, seed) = (route.split_once(' ').unwrap().1, fastrand::u64(..));
    let profile = json!({ "name": format!("p{seed}"), "style_preset": "boho" });
    let request = async || pro_capture(&app.source_of(app, photos::tiny(seed)).await);
    let hook = json!({ "url": receiver.url, "enabled": false });
    let parameter = path.split(['{', '}']).nth(1).unwrap_or_default();
    let named = match parameter {
        "ingest_id" => app.ingest(app, photos::tiny(seed)).await,
        "job_id" => {
            let private = json!({ "public_original": true, "reference": PRIVATE, "metadata": { "note": PRIVATE } });
            let job = post("/generations", with(request().await, private)).await;
            if !path.ends_with("/cancel") {
                app.drain().await;
            }
            job
        }
        "batch_id" => post("/generations/batch", json!({ "items": [request().await] })).await,
        "preview_id" => post("/generations/preview", request().await).await,
        "name" => post("/style-profiles", profile.clone()).await,
        "key_id" => post("/keys", json!({ "scopes": ["keys:write"] })).await,
        "webhook_id" => post("/webhooks", hook.clone()).await,
        "delivery_id" => {
            app.run(&with(request().await, json!({ "webhook": { "url": receiver.url } }))).await;
            app.all("/api/v1/webhooks/deliveries?").await.remove(0)
        }
        _ => json!({ "": "" }),
    };
    let body = match route {
        "POST /source-assets" => json!({ "source_url": receiver.url }),
        "POST /source-assets/groups" => json!({ "source_asset_ids": [request().await["source_asset_id"]] }),
        "POST /generations" | "POST /generations/estimate" | "POST /generations/preview" => request().await,
        "POST /generations/batch" => json!({ "items": [request().await] }),
        "POST /style-profiles" => profile,
        "POST /webhooks" => hook,
        _ => json!({}),
    };
    (format!("/api/v1{}", path.replace(&format!("{{{parameter}}}"), text(&named[parameter]))), body)
}

async fn send(client: &Client, route: &str, (path, body): &(String, Value)) -> Answer {
    let method = Method::from_bytes(route.split(' ').next().unwrap().as_bytes()).unwrap();
    if method == Method::GET { client.get(path).await } else { client.request(method, path).json(body).await }
}

#[test]
fn the_table_has_every_route_that_takes_a_key() {
    let keyed = restage_functions::all_routes().filter(|route| matches!(route.access, Access::Key { .. }));

    let served: BTreeSet<_> = keyed.map(|route| route.key.replace("/api/v1", "")).collect();

    assert_eq!(served, ROUTES.iter().map(|(route, ..)| (*route).to_owned()).collect());
}

#[tokio::test]
async fn each_route_opens_to_its_own_scope_alone_and_only_a_reader_sees_anothers_job() {
    let (app, receiver) = (TestApp::start().await, Server::answering(&[200]).await);
    let mut wrong = Vec::new();

    for test in [false, true] {
        let mut keys = Vec::new();
        for &scope in Scope::ALL {
            keys.push((scope.as_str(), app.granted(Grant { scopes: [scope].into(), ..Grant::everything(test) }).await));
        }
        for &(route, needed, for_test_key) in ROUTES {
            let request = prepare(&app, route, &receiver).await;
            for (scope, client) in &keys {
                let answer = send(client, route, &request).await;

                let expected = match (*scope == needed, test || for_test_key != 403) {
                    (false, _) => 403,
                    (true, true) => for_test_key,
                    (true, false) => 200,
                };
                let body = answer.text();
                let gives_another_reason = *scope != needed && !body.contains(needed);
                // A regenerate's answer is the caller's own new job, which inherits the reference.
                let shows_a_job =
                    body.contains("X-Amz-Signature") || (body.contains(PRIVATE) && !route.ends_with("regenerate"));
                let may_see_it = *scope == "jobs:read" || (route == "GET /billing/events" && !body.contains("X-Amz"));
                if answer.status != expected || gives_another_reason || (shows_a_job && !may_see_it) {
                    wrong.push(format!("{route} with {scope}, test: {test}, answered {}: {body:.200}", answer.status));
                }
            }
            // The limit on failed authentications counts by the minute.
            app.stack.clock.advance(std::time::Duration::from_secs(2));
            let unsigned = send(&app.with_key(""), route, &request).await.status;
            wrong.extend((unsigned != 401).then(|| format!("{route} with no key answered {unsigned}")));
        }
    }

    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[tokio::test]
async fn a_test_key_erases_a_photo_only_if_no_live_key_sent_or_used_it() {
    let app = TestApp::start().await;
    let sandbox = app.sandbox();
    let erase = |source: &str| sandbox.delete(&format!("/api/v1/source-assets/{source}"));
    let own = async |seed| app.source_of(&sandbox, photos::tiny(seed)).await;

    app.source_of(&app, photos::tiny(1)).await;
    let (sent_by_live_first, sent_by_live_later, used_by_live, untouched) =
        (own(1).await, own(2).await, own(3).await, own(4).await);
    app.source_of(&app, photos::tiny(2)).await;
    app.run_as(&sandbox, &pro_capture(&untouched)).await;
    let waiting = app.create(&pro_capture(&used_by_live)).await.ok();

    for source in [sent_by_live_first, sent_by_live_later, used_by_live] {
        erase(&source).await.refused(403, "forbidden", "test key");
    }
    erase(&untouched).await.ok();
    app.drain().await;
    assert_eq!(app.reread(&waiting).await["status"], "succeeded");
}

#[tokio::test]
async fn a_test_key_changes_a_style_profile_only_until_a_live_key_has() {
    const PROFILE: &str = "/api/v1/style-profiles/trial";
    let app = TestApp::start().await;
    let sandbox = app.sandbox();
    sandbox.post("/api/v1/style-profiles").json(&json!({ "name": "trial", "style_preset": "boho" })).await.ok();

    sandbox.patch(PROFILE).json(&json!({ "label": "Trial" })).await.ok();
    app.patch(PROFILE).json(&json!({ "label": "Virtually staged" })).await.ok();

    sandbox.delete(PROFILE).await.refused(403, "forbidden", "test key");
}

#[tokio::test]
async fn a_test_key_cannot_change_a_style_profile_that_a_live_job_has_used() {
    let app = TestApp::start().await;
    let sandbox = app.sandbox();
    sandbox.post("/api/v1/style-profiles").json(&json!({ "name": "trial", "style_preset": "boho" })).await.ok();
    let request = with(pro_capture(&app.ready_source().await), json!({ "style_profile": "trial" }));
    let change = || sandbox.patch("/api/v1/style-profiles/trial").json(&json!({ "adjust": { "brightness": -2 } }));

    sandbox.create(&request).await.ok();
    change().await.ok();
    app.create(&request).await.ok();

    change().await.refused(403, "forbidden", "test key");
}

#[tokio::test]
async fn a_test_key_sends_again_only_the_events_of_sandbox_work() {
    let (app, receiver) = (TestApp::start().await, Server::answering(&[200]).await);
    let (sandbox, source) = (app.sandbox(), app.ready_source().await);
    let batch = json!({ "items": [pro_capture(&source)], "webhook": { "url": receiver.url } });

    for (sender, status) in [(&sandbox, 200), (&*app, 403)] {
        sender.post("/api/v1/generations/batch").json(&batch).await.ok();
        app.drain().await;

        for delivery in &app.all("/api/v1/webhooks/deliveries?").await[..2] {
            let path = format!("/api/v1/webhooks/deliveries/{}/redeliver", text(&delivery["delivery_id"]));
            assert_eq!(sandbox.post(&path).await.status, status, "{delivery}");
        }
    }
}

#[tokio::test]
async fn a_route_that_forgets_the_rule_cannot_write() {
    let app = TestApp::start().await;
    let account = app.stack.app("account").unwrap();
    let handler: api::Handler = |call: &Call<'_>| Box::pin(call.commit(vec![], &true));
    let (scope, rate) = (Scope::JobsWrite, Rate::Like(RateLimit::Create));

    for (effect, statuses) in [
        (Effect::Changes(Target::New), [200, 200]),
        (Effect::Changes(Target::Settings), [200, 403]),
        (Effect::Changes(Target::Work), [200, 500]),
        (Effect::Changes(Target::Key), [500, 500]),
        (Effect::Reads, [500, 500]),
    ] {
        let access = Access::Key { scope, rate, effect, handler };
        let routes = [Route { key: "POST /forgetful", id: "forgetful", access, describe: None }];
        for (key, status) in [app.key.clone(), app.sandbox().key].into_iter().zip(statuses) {
            let event = json!({
                "rawPath": "/forgetful",
                "headers": { "x-api-key": key },
                "requestContext": { "http": { "method": "POST" }, "timeEpoch": 0 },
            });

            let answer = api::serve(&account, &routes, serde_json::from_value(event).unwrap()).await;

            assert_eq!(answer.status_code, status, "{effect:?}");
        }
    }
}
