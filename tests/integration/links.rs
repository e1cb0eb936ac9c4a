//! What no local service can show of the way to AWS: regional links, and the choice of root certificates.

use std::time::{Duration, UNIX_EPOCH};

use aws_sdk_s3::presigning::PresigningConfig;
use restage_shared::aws::{self, Aws, Bucket};
use restage_shared::clock::Timestamp;
use restage_shared::settings::Env;

const LIFETIME: Duration = Duration::from_secs(900);

fn aws_in(region: &'static str) -> Aws {
    let env = Env::new(move |name| match name {
        "AWS_REGION" => Some(region.into()),
        "AWS_ACCESS_KEY_ID" | "AWS_SECRET_ACCESS_KEY" => Some("example".into()),
        "AWS_SESSION_TOKEN" => Some("a+token/of=Lambda".into()),
        _ => None,
    });
    Aws::new(&env, aws::plain_http_client()).unwrap()
}

/// Has the SDK sign at the second at which `link` was signed.
fn timed_like(link: &str) -> PresigningConfig {
    let at = link.split_once("X-Amz-Date=").unwrap().1;
    let (day, time) = (&at[6..11], &at[13..16]);
    let at = format!("{}-{}-{day}:{}:{time}", &at[..4], &at[4..6], &at[11..13]);
    let seconds = Timestamp::parse(&at).unwrap().seconds().cast_unsigned();
    let start = UNIX_EPOCH + Duration::from_secs(seconds);
    PresigningConfig::builder().start_time(start).expires_in(LIFETIME).build().unwrap()
}

#[tokio::test]
async fn links_are_those_that_the_sdk_would_sign() {
    let key = "outputs/org_1/a b+é.jpg";
    for region in ["us-east-1", "eu-central-1", "cn-north-1", "us-gov-west-1"] {
        let aws = aws_in(region);
        let sdk = aws_sdk_s3::Client::new(&aws.config_for("S3"));
        let bucket = Bucket::new(&aws, "photos".into(), LIFETIME);

        let download = bucket.link(key).await.unwrap();
        let get = sdk.get_object().bucket("photos").key(key);
        assert_eq!(download, get.presigned(timed_like(&download)).await.unwrap().uri());

        let upload = bucket.upload_link(key, 7, LIFETIME).await.unwrap().url;
        let put = sdk.put_object().bucket("photos").key(key).content_length(7);
        assert_eq!(upload, put.presigned(timed_like(&upload)).await.unwrap().uri());
    }
}

#[test]
fn a_bundle_without_certificates_is_refused_by_name() {
    for path in ["no-such-file.pem", concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml")] {
        let error = aws::http_client(&Env::new(move |_| Some(path.into()))).unwrap_err();

        assert_eq!(error.name, "AWS_CA_BUNDLE", "{path}");
    }
}
