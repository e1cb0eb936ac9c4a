//! Holding the adapters and the fake providers to the vendors' own SDKs, which `tests/providers/drive_sdk.py` drives.

use std::collections::BTreeMap;

use axum::http::Method;
use restage_shared::crypto::sha256_hex;
use restage_shared::model::provider::ProviderName::{self, Bedrock, Fal, Gemini, Luma, OpenAi};
use serde_json::{Value, json};
use tokio::process::Command;

use super::{outputs, stage};
use crate::support::provider::{Act, FakeProvider, Order, form_fields, from_base64};
use crate::support::{Received, TestApp, text, workspace};

const COMPARED_HEADERS: [&str; 3] = ["authorization", "x-goog-api-key", "x-fal-request-timeout"];

/// What a call means, whichever client spelled it.
fn meaning(name: ProviderName, call: &Received) -> Value {
    let body = match name {
        _ if call.method != Method::POST => Value::Null,
        OpenAi => {
            let value = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap_or_else(|file| sha256_hex(file.as_bytes()));
            form_fields(call).into_iter().map(|(field, bytes)| (field, value(bytes))).collect()
        }
        // Google's JSON takes a field in either spelling, and its SDK mixes them.
        Gemini => {
            let body = call.json().to_string().replace("\"mime_type\":", "\"mimeType\":");
            with_files_hashed(body.parse().unwrap())
        }
        _ => with_files_hashed(call.json()),
    };
    let headers = COMPARED_HEADERS.map(|header| call.headers.contains_key(header).then(|| call.header(header)));
    // boto3 sends no bearer key over http, so it signs. Signatures have a test of their own.
    let headers = (name != Bedrock).then_some(headers);
    // The two clients' orders have different ids.
    let path: Vec<_> = call.uri.path().split('/').filter(|part| part.parse::<u32>().is_err()).collect();
    let mut meaning = json!([call.method.as_str(), path.join("/"), headers, body]);
    meaning.sort_all_objects();
    meaning
}

fn with_files_hashed(value: Value) -> Value {
    match value {
        Value::String(file) if file.len() > 10_000 => sha256_hex(&from_base64(&file)).into(),
        Value::Array(items) => items.into_iter().map(with_files_hashed).collect(),
        Value::Object(members) => members.into_iter().map(|(name, member)| (name, with_files_hashed(member))).collect(),
        other => other,
    }
}

async fn python(app: &TestApp, check: &str, input: Value) {
    let file = app.folder.path().join("input.json");
    std::fs::write(&file, input.to_string()).unwrap();
    let interpreter = std::env::var_os("RESTAGE_PYTHON").unwrap_or_else(|| "python3".into());
    // With none of this machine's keys, profiles or proxies.
    let run = Command::new(interpreter)
        .env_clear()
        .envs(std::env::var_os("PATH").map(|path| ("PATH", path)))
        .env("HOME", app.folder.path())
        .env("AWS_EC2_METADATA_DISABLED", "true")
        .arg(workspace().join("tests/providers/drive_sdk.py"))
        .arg(check)
        .arg(file)
        .output();
    let run = run.await.expect("set RESTAGE_PYTHON to a Python with tests/providers/requirements.txt");
    assert!(run.status.success(), "{check}: {}", String::from_utf8_lossy(&run.stderr));
}

#[tokio::test]
#[ignore = "needs Python with tests/providers/requirements.txt"]
async fn each_sdk_makes_the_calls_that_we_make_and_understands_the_replies_that_we_test_with() {
    for name in [OpenAi, Gemini, Fal, Luma, Bedrock] {
        let provider = FakeProvider::doing(name, &[Act::Stage(0), Act::Stage(0), Act::Moderate]).await;
        let app = TestApp::staging_with(&[&provider], &[]).await;
        outputs(&stage(&app).await);
        let mut ours = provider.server.received();
        let (made, order) = (ours.len(), Order::read(name, &ours[0]));
        let (photo, file) = (order.photo(), app.folder.path().join("photo.jpg"));
        std::fs::write(&file, &order.file).unwrap();

        let input = json!({
            "url": provider.server.url,
            "key": provider.key(),
            "prompt": order.prompt,
            "photo": file,
            "width": photo.width(),
            "height": photo.height(),
        });
        python(&app, &name.to_string(), input).await;

        ours.retain(|call| !call.uri.path().starts_with("/files/"));
        let theirs = &provider.server.received()[made..][..ours.len()];
        for (ours, theirs) in ours.iter().zip(theirs) {
            assert_eq!(meaning(name, ours), meaning(name, theirs), "{name}");
        }
    }
}

#[tokio::test]
#[ignore = "needs Python with tests/providers/requirements.txt"]
async fn botocore_arrives_at_our_signature() {
    let provider = FakeProvider::start(Bedrock).await;
    let app = TestApp::staging_with(&[&provider], &[("BEDROCK_API_KEY", ""), ("BEDROCK_REGION", "us-west-2")]).await;
    outputs(&stage(&app).await);

    let order = &provider.orders()[0];
    let identity = std::fs::read(app.folder.path().join("identity.json")).unwrap();
    let identity: Value = serde_json::from_slice(&identity).unwrap();
    let headers: BTreeMap<_, _> =
        order.headers.keys().map(|name| (name.as_str(), order.header(name.as_str()))).collect();
    let input = json!({
        "url": format!("{}{}", provider.server.url, order.uri),
        "headers": headers,
        "body": str::from_utf8(&order.body).unwrap(),
        "secret": text(&identity["signing_secret"]),
    });
    python(&app, "signature", input).await;
}
