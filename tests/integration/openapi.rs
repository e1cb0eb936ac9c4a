//! The published OpenAPI document and the template both follow the code's routes.

use std::collections::BTreeSet;

use restage_functions::API_FUNCTIONS;

use crate::support::{TestApp, workspace};

#[tokio::test]
async fn the_published_document_is_the_one_that_is_served() {
    let app = TestApp::start().await;
    let served = format!("{:#}\n", app.with_key("").get("/openapi.json").await.ok());
    let path = workspace().join("docs/openapi.json");

    if std::env::var_os("UPDATE_OPENAPI").is_some() {
        std::fs::write(&path, &served).unwrap();
    }

    let published = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(published == served, "docs/openapi.json is out of date; run the tests with UPDATE_OPENAPI=1");
}

#[tokio::test]
async fn the_template_sends_each_route_to_the_function_that_has_it() {
    let app = TestApp::start().await;

    let declared: BTreeSet<_> =
        app.stack.template().routes.iter().map(|(key, binary)| (key.as_str(), binary.as_str())).collect();
    let handled: BTreeSet<_> =
        API_FUNCTIONS.iter().flat_map(|(binary, routes)| routes.iter().map(|route| (route.key, *binary))).collect();

    assert_eq!(handled.difference(&declared).collect::<Vec<_>>(), Vec::<&(&str, &str)>::new());
}
