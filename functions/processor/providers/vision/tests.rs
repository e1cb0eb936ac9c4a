//! A vendor's own address is never called from a test, so these requests are only built.

use http_body_util::BodyExt;
use reqwest::RequestBuilder;

use super::*;
use crate::processor::providers::{Edit, Frame, Prompt};

async fn declines_storage(request: RequestBuilder) -> bool {
    let body = request.build().unwrap().body_mut().take().unwrap().collect().await.unwrap().to_bytes();
    let body = String::from_utf8_lossy(&body);
    body.ends_with(r#","store":false}"#) || body.contains("name=\"store\"\r\n\r\nfalse\r\n")
}

#[tokio::test]
async fn only_a_vendors_own_address_is_told_to_store_neither_an_edit_nor_a_question() {
    let prompt = Prompt { instructions: String::new(), caption: String::new(), target: String::new() };
    let frame = Frame { width: 1024, height: 1024, ratio: None };
    let edit = Edit { prompt: &prompt, photo: "photo".into(), mask: None, frame };
    let question = Question { rules: "", parts: vec![], schema: true.into() };
    for (protocol, address, is_told) in [
        (Protocol::OpenAi, "", true),
        (Protocol::OpenAi, "https://eu.api.openai.com/v1", true),
        (Protocol::OpenAi, "https://gateway.test/v1", false),
        (Protocol::Gemini, "", true),
        (Protocol::Gemini, "https://gateway.test", false),
    ] {
        let settings = Env::new(move |name| name.ends_with("_BASE_URL").then(|| address.into()));
        let transport = &Transport::standalone(&settings).unwrap();
        let service = |vendor| Service { endpoint: Endpoint::read(vendor, &settings, &Host::of(&settings)), transport };
        let (vendor, adapter) = adapter(protocol.provider());

        for request in
            [adapter.request(&service(vendor), &edit), protocol.request(&service(protocol.vendor()), &question)]
        {
            assert_eq!(declines_storage(request).await, is_told, "{protocol} {address}");
        }
    }
}
