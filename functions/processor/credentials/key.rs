//! The operator's certificate and key, from a file, from Secrets Manager or in KMS.

use std::io::Cursor;
use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use c2pa::{BoxedSigner, SigningAlg};
use restage_shared::aws::JsonCall;
use restage_shared::{App, StoreError};
use serde_json::json;
use tokio::runtime::Handle;

use super::settings::{CERTIFICATE, KEY, cannot_sign};
use crate::processor::worker::Stop;

const ALGORITHM: &str = "RESTAGE_C2PA_ALGORITHM";

/// As C2PA and KMS name them, and the hash that each signs. The first is the default.
const ALGORITHMS: [(SigningAlg, &str, &str); 3] = [
    (SigningAlg::Es256, "ECDSA_SHA_256", "sha256"),
    (SigningAlg::Es384, "ECDSA_SHA_384", "sha384"),
    (SigningAlg::Ps256, "RSASSA_PSS_SHA_256", "sha256"),
];

/// Errors that only the operator can put right.
const MISCONFIGURED: [&str; 9] = [
    "AccessDeniedException",
    "DecryptionFailure",
    "DisabledException",
    "InvalidKeyUsageException",
    "InvalidRequestException",
    "KMSInvalidStateException",
    "NotFoundException",
    "ResourceNotFoundException",
    "ValidationException",
];

pub struct Key {
    pub algorithm: SigningAlg,
    /// In PEM, the signer's own certificate first.
    pub chain: String,
    holder: Holder,
}

enum Holder {
    Here(BoxedSigner),
    Kms { app: Arc<App>, id: String, algorithm: &'static str, hash: &'static str },
}

impl Key {
    pub async fn load(app: &Arc<App>, certificate: &str, key: &str) -> Result<Self, Stop> {
        let named = app.env.get(ALGORITHM).map(|name| name.to_lowercase());
        let is_meant =
            |(algorithm, ..): &(SigningAlg, _, _)| named.as_ref().is_none_or(|it| *it == algorithm.to_string());
        let (algorithm, in_kms, hash) = ALGORITHMS
            .into_iter()
            .find(is_meant)
            .ok_or_else(|| cannot_sign(format_args!("{ALGORITHM} must be es256, es384 or ps256")))?;
        let chain = pem(app, CERTIFICATE, certificate).await?;
        let holder = if is_arn_of("kms", key) {
            Holder::Kms { app: app.clone(), id: key.to_owned(), algorithm: in_kms, hash }
        } else {
            let key = pem(app, KEY, key).await?;
            // The parser's own message could quote the key.
            let unusable = format!("{KEY} must hold an unencrypted {algorithm} key in PKCS #8, for the certificate");
            let signer = c2pa::create_signer::from_keys(chain.as_bytes(), key.as_bytes(), algorithm, None);
            Holder::Here(signer.map_err(|_| cannot_sign(unusable))?)
        };
        Ok(Self { algorithm, chain, holder })
    }

    /// It blocks, so it is for use inside [`cpu::run`](crate::processor::worker::cpu::run).
    pub fn sign(&self, message: &[u8]) -> Result<Vec<u8>, Stop> {
        match &self.holder {
            Holder::Here(signer) => Ok(signer.sign(message).map_err(cannot_sign)?),
            Holder::Kms { app, id, algorithm, hash } => {
                // KMS takes 4,096 bytes at most, and the message holds the whole chain.
                let digest = c2pa::hash_stream_by_alg(hash, &mut Cursor::new(message), None, true);
                let digest = BASE64_STANDARD.encode(digest.map_err(cannot_sign)?);
                let call =
                    json!({ "KeyId": id, "Message": digest, "MessageType": "DIGEST", "SigningAlgorithm": algorithm });
                let answer = Handle::current().block_on(JsonCall::SIGN.send(&app.aws, &call));
                let answer = answer.map_err(|error| refused(KEY, error))?;
                let signature = answer["Signature"].as_str().and_then(|text| BASE64_STANDARD.decode(text).ok());
                Ok(signature.ok_or_else(|| cannot_sign("KMS answered with no signature"))?)
            }
        }
    }
}

fn is_arn_of(service: &str, setting: &str) -> bool {
    setting.starts_with("arn:") && setting.split(':').nth(2) == Some(service)
}

/// `place` is a secret's ARN or a file's path.
async fn pem(app: &App, setting: &str, place: &str) -> Result<String, Stop> {
    let text = if is_arn_of("secretsmanager", place) {
        let secret = JsonCall::GET_SECRET_VALUE.send(&app.aws, &json!({ "SecretId": place })).await;
        secret.map_err(|error| refused(setting, error))?["SecretString"].as_str().unwrap_or_default().to_owned()
    } else {
        let unread = |error: std::io::Error| {
            cannot_sign(format_args!("the file in {setting} cannot be read ({})", error.kind()))
        };
        String::from_utf8_lossy(&std::fs::read(place).map_err(unread)?).into_owned()
    };
    // Editors and export tools put a byte order mark or remarks first, and Windows has its own line ends.
    let start = text.find("-----BEGIN").ok_or_else(|| cannot_sign(format_args!("what {setting} names is not PEM")))?;
    Ok(text[start..].lines().map(str::trim).filter(|line| !line.is_empty()).flat_map(|line| [line, "\n"]).collect())
}

fn refused(setting: &str, error: StoreError) -> Stop {
    match MISCONFIGURED.into_iter().find(|code| JsonCall::error_code(&error) == Some(code)) {
        Some(code) => cannot_sign(format_args!("what {setting} names cannot be used ({code})")).into(),
        None => error.into(),
    }
}
