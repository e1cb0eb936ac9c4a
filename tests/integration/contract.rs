//! The request cases of the contract that Restage is compatible with.

use serde_json::Value;

use crate::support::{Answer, TestApp, reference, text};

fn cases(name: &str) -> Vec<Value> {
    let lines = std::fs::read_to_string(reference(&format!("contract/{name}-cases.jsonl"))).unwrap();
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn sourced(body: &Value, source: &str) -> Value {
    let mut body = body.clone();
    body.as_object_mut().unwrap().entry("source_asset_id").or_insert(source.into());
    body
}

fn check(case: &Value, answer: &Answer) {
    assert_eq!(answer.status, case["status"], "{}: {}", case["name"], answer.text());
    match case["expect"].as_object() {
        Some(expected) => expected
            .iter()
            .for_each(|(field, value)| assert_eq!(answer.json.get(field), Some(value), "{}", case["name"])),
        None => answer.refused(answer.status, text(&case["code"]), text(&case["field"])),
    }
}

#[tokio::test]
#[ignore = "needs the reference material"]
async fn every_case_of_the_contract_passes() {
    let app = TestApp::start().await;
    let source = app.ready_source().await;
    let (creates, regenerates) = (cases("create"), cases("regenerate"));
    assert_eq!(creates.len() + regenerates.len(), 58);

    for case in creates {
        check(&case, &app.create(&sourced(&case["body"], &source)).await);
    }
    for case in regenerates {
        let parent = app.create(&sourced(&case["parent"], &source)).await.ok();
        let request = app.act_on(&parent, "regenerate");
        check(&case, &if case["body"].is_null() { request } else { request.json(&case["body"]) }.await);
    }
}
