//! The providers' settings, right and wrong.

use std::collections::HashMap;

use restage_functions::processor::{check_providers, is_provider_setting};
use restage_shared::model::provider::ProviderName::{Bedrock, Fal, Luma, OpenAi};
use restage_shared::settings::Env;
use serde_json::{Value, json};

use super::{assert_mentions, failure, outputs, stage};
use crate::support::provider::FakeProvider;
use crate::support::{TestApp, pro_capture};

#[tokio::test]
async fn a_wrong_setting_is_named_before_anything_is_paid_for_and_spares_other_work() {
    let provider = FakeProvider::start(OpenAi).await;
    let with_password = provider.server.url.replace("://", "://me:hunter2@");
    for (name, value, mention) in [
        ("RESTAGE_PROVIDERS", "opnai", "\"opnai\""),
        ("RESTAGE_MAX_CANDIDATES", "0", "RESTAGE_MAX_CANDIDATES must be a number"),
        ("OPENAI_BASE_URL", with_password.as_str(), "OPENAI_BASE_URL must be"),
        ("OPENAI_API_KEY", "Bearer hunter2", "OPENAI_API_KEY holds a space"),
        ("OPENAI_TIMEOUT_SECONDS", "soon", "OPENAI_TIMEOUT_SECONDS must be"),
        ("REVIEW_BASE_URL", provider.server.url.as_str(), "REVIEW_MODEL is not set"),
    ] {
        let app = TestApp::staging_with(&[&provider], &[(name, value)]).await;

        let message = failure(&app, &stage(&app).await, "provider_not_configured").await;

        assert_mentions(&message, &[mention]);
        assert!(!message.contains("hunter2") && provider.orders().is_empty());
        outputs(&app.run(&pro_capture(&app.ready_source().await)).await);
    }
}

#[tokio::test]
async fn a_key_may_go_by_its_vendors_own_name() {
    for (name, ours, theirs) in [
        (Fal, "FAL_API_KEY", "FAL_KEY"),
        (Luma, "LUMA_API_KEY", "LUMA_AGENTS_API_KEY"),
        (Bedrock, "BEDROCK_API_KEY", "AWS_BEARER_TOKEN_BEDROCK"),
    ] {
        let provider = FakeProvider::start(name).await;
        let app = TestApp::staging_with(&[&provider], &[(ours, ""), (theirs, " v-9Zq4Xw71\n")]).await;

        outputs(&stage(&app).await);

        assert!(provider.orders()[0].header("authorization").ends_with(" v-9Zq4Xw71"));
    }
}

#[tokio::test]
async fn bedrock_without_a_key_is_signed_for_its_region() {
    let provider = FakeProvider::start(Bedrock).await;
    let app = TestApp::staging_with(&[&provider], &[("BEDROCK_API_KEY", ""), ("BEDROCK_REGION", "us-west-2")]).await;

    outputs(&stage(&app).await);

    let order = &provider.orders()[0];
    assert_mentions(order.header("authorization"), &["AWS4-HMAC-SHA256 ", "/us-west-2/bedrock/aws4_request"]);
}

#[test]
fn the_check_reports_each_providers_model_address_and_problems() {
    let settings = HashMap::from([
        ("RESTAGE_PROVIDERS", "openai,gemini,bedrock"),
        ("OPENAI_BASE_URL", "http://gpu.test:1234?token=hunter2"),
        ("BEDROCK_REGION", "us-west-2"),
        ("REVIEW_MODEL", "eyes"),
    ]);
    let env = Env::new(move |name| settings.get(name).map(|value| (*value).to_owned()));

    let checks = |on_aws| -> Value {
        let checks = check_providers(&env, on_aws).unwrap().into_iter();
        checks.map(|check| json!([check.name, check.model, check.base_url, check.problems])).collect()
    };

    let (model, url) =
        ("us.stability.stable-image-search-replace-v1:0", "https://bedrock-runtime.us-west-2.amazonaws.com");
    assert_eq!(
        checks(false),
        json!([
            ["openai", "default", "http://gpu.test:1234/v1", []],
            [
                "gemini",
                "gemini-nano-banana-3",
                "https://generativelanguage.googleapis.com",
                ["GEMINI_API_KEY is not set"]
            ],
            ["bedrock", model, url, ["BEDROCK_API_KEY is not set"]],
            ["review", "eyes", "https://api.openai.com/v1", ["REVIEW_API_KEY is not set"]],
        ])
    );
    assert_eq!(checks(true)[2], json!(["bedrock", model, url, []]));
}

#[test]
fn only_the_settings_that_are_read_go_into_the_secret() {
    assert!(["OPENAI_MODEL", "FAL_KEY", "REVIEW_TIMEOUT_SECONDS"].into_iter().all(is_provider_setting));
    assert!(!["OPENAI_ADMIN_KEY", "AWS_SECRET_ACCESS_KEY", "REVIEW_APP"].into_iter().any(is_provider_setting));
}
