//! Signed links to the bucket. The SDK signs one by running a whole request short of sending it, which would put
//! the S3 client in every function that shows a job. This makes the same link from the signer alone.

use std::time::{Duration, SystemTime};

use aws_credential_types::Credentials;
use aws_sdk_s3::config::endpoint::{DefaultResolver, Params, ResolveEndpoint};
use aws_sigv4::http_request::{
    PercentEncodingMode, SignableBody, SignableRequest, SignatureLocation, SigningSettings, UriPathNormalizationMode,
    sign,
};
use aws_sigv4::sign::v4;
use aws_smithy_runtime_api::box_error::BoxError;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::Aws;

const IN_QUERY: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');
const IN_PATH: &AsciiSet = &IN_QUERY.remove(b'/');

#[derive(Clone, Copy)]
pub enum Permits {
    Get,
    Put { size: u64 },
}

pub struct Signer {
    bucket_url: String,
    region: String,
    credentials: Credentials,
}

impl Signer {
    pub async fn new(aws: &Aws, bucket: &str) -> Result<Self, BoxError> {
        let config = aws.config_for("S3");
        let region = config.region().ok_or("no region is set")?.to_string();
        let params = Params::builder()
            .bucket(bucket)
            .region(&region)
            .set_endpoint(config.endpoint_url().map(String::from))
            .force_path_style(config.endpoint_url().is_some())
            .build()?;
        let endpoint = DefaultResolver::new().resolve_endpoint(&params).await?;
        let bucket_url = endpoint.url().trim_end_matches('/').to_owned();
        Ok(Self { bucket_url, region, credentials: aws.credentials().clone() })
    }

    pub fn link(&self, permits: Permits, key: &str, from: SystemTime, lifetime: Duration) -> Result<String, BoxError> {
        let (method, operation, length) = match permits {
            Permits::Get => ("GET", "GetObject", None),
            Permits::Put { size } => ("PUT", "PutObject", Some(size.to_string())),
        };
        let path = utf8_percent_encode(key, IN_PATH);
        let mut url = format!("{}/{path}?x-id={operation}", self.bucket_url);

        let mut settings = SigningSettings::default();
        settings.signature_location = SignatureLocation::QueryParams;
        settings.expires_in = Some(lifetime);
        // S3, unlike other services, signs a path as it is.
        settings.percent_encoding_mode = PercentEncodingMode::Single;
        settings.uri_path_normalization_mode = UriPathNormalizationMode::Disabled;
        let identity = self.credentials.clone().into();
        let params = v4::SigningParams::builder()
            .identity(&identity)
            .region(&self.region)
            .name("s3")
            .time(from)
            .settings(settings)
            .build()?;
        let headers = length.iter().map(|length| ("content-length", length.as_str()));
        let request = SignableRequest::new(method, &url, headers, SignableBody::UnsignedPayload)?;

        let (signed, _) = sign(request, &params.into())?.into_parts();
        for (name, value) in signed.params() {
            url.extend(["&", name, "="].into_iter().chain(utf8_percent_encode(value, IN_QUERY)));
        }
        Ok(url)
    }
}
