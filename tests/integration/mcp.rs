//! The MCP server, spoken to on the wire. `tests/clients` also runs the official client against it.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use crate::support::{Client, Request, TestApp, list, photos, text};

pub fn rpc(client: &Client, method: &str, params: Value) -> Request {
    let message = json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params });
    client.post("/mcp").header("accept", "application/json, text/event-stream").json(&message)
}

pub async fn call(client: &Client, name: &str, arguments: Value) -> Value {
    rpc(client, "tools/call", json!({ "name": name, "arguments": arguments })).await.ok()["result"].take()
}

#[tokio::test]
async fn the_tools_are_listed_only_to_a_key() {
    let app = TestApp::start().await;

    let tools = rpc(&app, "tools/list", json!({})).await.ok();

    let names: Vec<_> = list(&tools["result"]["tools"]).iter().map(|tool| text(&tool["name"])).collect();
    assert_eq!(
        names,
        ["stage_photo", "enhance_photo", "get_generation", "get_listing", "regenerate", "list_styles", "get_usage"]
    );
    for key in ["", "kat_live_wrong.key"] {
        rpc(&app.with_key(key), "tools/list", json!({})).await.refused(401, "unauthorized", "API key");
    }
}

#[tokio::test]
async fn a_photo_comes_back_with_a_small_preview_and_its_links() {
    let app = TestApp::live().await;
    let photo = BASE64_STANDARD.encode(photos::jpeg(&photos::room_image(800, 600)));

    let enhanced =
        call(&app, "enhance_photo", json!({ "image_base64": format!("data:image/jpeg;base64,{photo}") })).await;
    let job = &enhanced["structuredContent"];
    let staged = call(
        &app.sandbox(),
        "stage_photo",
        json!({ "source_asset_id": job["source_asset_id"], "room_types": ["bedroom"] }),
    )
    .await;
    let again = call(&app, "regenerate", json!({ "job_id": job["job_id"] })).await;
    let read = call(&app, "get_generation", json!({ "job_id": job["job_id"] })).await;

    for result in [&enhanced, &staged, &again, &read] {
        assert_eq!(
            photos::decode(&BASE64_STANDARD.decode(text(&result["content"][1]["data"])).unwrap()).width(),
            512,
            "{result}"
        );
        app.download(&result["structuredContent"]["outputs"][0]["image_url"]).await;
    }
    assert_eq!(call(&app, "get_usage", json!({})).await["structuredContent"]["usage"]["consumed"], 2);
    assert_eq!(list(&call(&app, "list_styles", json!({})).await["structuredContent"]["room_types"]).len(), 28);
}

#[tokio::test]
async fn auto_is_passed_on_and_its_failure_is_a_tools_error() {
    let app = TestApp::live().await;
    let photo = BASE64_STANDARD.encode(photos::room());

    let staged = call(&app, "stage_photo", json!({ "image_base64": photo, "room_types": ["auto"] })).await;

    assert_eq!(staged["isError"], true);
    assert_eq!(staged["structuredContent"]["failure"]["code"], "weights_unavailable");
}

#[tokio::test]
async fn adjustments_are_offered_for_corrections_alone_and_passed_on() {
    let app = TestApp::live().await;
    let arguments = json!({ "image_base64": BASE64_STANDARD.encode(photos::tiny(1)), "adjust": { "look": "crisp" } });

    let tools = rpc(&app, "tools/list", json!({})).await.ok();
    let result = call(&app, "enhance_photo", arguments).await;

    let offers = |tool: &&Value| tool["inputSchema"]["properties"]["adjust"].is_object();
    let offering: Vec<_> = list(&tools["result"]["tools"]).iter().filter(offers).map(|tool| &tool["name"]).collect();
    assert_eq!(offering, ["enhance_photo", "regenerate"]);
    assert_eq!(result["structuredContent"]["outputs"][0]["corrections"]["look"], "crisp");
}

#[tokio::test]
async fn a_mistake_is_told_to_the_model_as_a_tool_error() {
    let app = TestApp::live().await;

    for (name, arguments, cause) in [
        ("stage_photo", json!({ "source_url": "http://127.0.0.1:9/never-fetched.jpg" }), "room_types"),
        ("enhance_photo", json!({ "image_base64": "*" }), "base64"),
        ("enhance_photo", json!({ "image_base64": BASE64_STANDARD.encode("a letter") }), "unsupported_format"),
        ("get_generation", json!({ "job_id": "../keys" }), "no such job"),
        ("regenerate", json!({}), "job_id"),
    ] {
        let result = call(&app, name, arguments).await;
        assert!(result["isError"] == true && text(&result["content"][0]["text"]).contains(cause), "{result}");
    }
}
