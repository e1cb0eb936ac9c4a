//! Putting a signed manifest into a file, within its `max_bytes`.

use std::cell::Cell;
use std::io::Cursor;
use std::sync::Arc;

use c2pa::{Builder, BuilderIntent, CallbackSigner, Context, SigningAlg};
use restage_imaging::{EncodeOptions, Encoded};
use restage_shared::App;
use restage_shared::model::failure::{Failure, FailureCode};
use restage_shared::model::job::Job;
use serde_json::{Value, json};

use super::key::Key;
use super::manifest;
use super::settings::cannot_sign;
use super::time_stamp::{Authority, STAMP_BYTES};
use crate::processor::worker::{Stop, cpu};

/// Beside the certificates, a signature takes at most this many bytes, and the rest of a manifest that many.
const SIGNATURE_BYTES: usize = 1024;
const STATEMENT_BYTES: usize = 4096;

#[derive(Clone)]
pub struct Signer {
    key: Arc<Key>,
    authority: Option<Arc<Authority>>,
    spec_version: Option<String>,
}

impl Signer {
    pub async fn load(app: &Arc<App>, certificate: &str, key: &str) -> Result<Self, Stop> {
        Ok(Self {
            authority: Authority::read(&app.env)?.map(Arc::new),
            spec_version: manifest::spec_version(&app.env)?,
            key: Arc::new(Key::load(app, certificate, key).await?),
        })
    }

    /// `encode` is given `options`, with room kept for the manifest.
    pub async fn sign(
        &self,
        job: &Job,
        model: Option<&str>,
        options: EncodeOptions,
        encode: impl FnOnce(EncodeOptions) -> Result<Encoded, Failure> + Send + 'static,
    ) -> Result<Encoded, Stop> {
        let (signer, manifest) = (self.clone(), manifest::of(job, model, self.spec_version.as_deref()));
        let (limit, media_type) = (options.max_bytes, options.format.media_type());
        let room = (self.signature_bytes() + STATEMENT_BYTES) as u64;
        let too_large = move || {
            let message = format!("max_bytes is too small for the picture and {room} bytes of Content Credentials.");
            Failure::new(FailureCode::OutputTooLarge, message)
        };
        cpu::run(move || {
            let max_bytes = limit.map(|limit| limit.saturating_sub(room));
            let plain = encode(EncodeOptions { max_bytes, ..options })
                .map_err(|failure| if failure.code == FailureCode::OutputTooLarge { too_large() } else { failure })?;
            let bytes = signer.embed(&manifest, media_type, &plain.bytes)?;
            match limit {
                Some(limit) if bytes.len() as u64 > limit => Err(too_large().into()),
                _ => Ok(Encoded { bytes, ..plain }),
            }
        })
        .await?
    }

    fn signature_bytes(&self) -> usize {
        self.key.chain.len() + SIGNATURE_BYTES + self.authority.as_ref().map_or(0, |_| STAMP_BYTES)
    }

    fn embed(&self, manifest: &Value, media_type: &str, file: &[u8]) -> Result<Vec<u8>, Stop> {
        let signing = Signing { signer: self, stopped: Cell::default() };
        write(manifest, media_type, file, &signing)
            .map_err(|error| signing.stopped.take().unwrap_or_else(|| cannot_sign(error).into()))
    }
}

/// The signer as the library calls it, for one file.
struct Signing<'a> {
    signer: &'a Signer,
    /// The library would flatten an outage, which is worth a retry, into an error of its own.
    stopped: Cell<Option<Stop>>,
}

impl Signing<'_> {
    fn stop(&self, why: Stop) -> c2pa::Error {
        self.stopped.set(Some(why));
        c2pa::Error::CoseSignature
    }
}

impl c2pa::Signer for Signing<'_> {
    fn sign(&self, message: &[u8]) -> c2pa::Result<Vec<u8>> {
        self.signer.key.sign(message).map_err(|why| self.stop(why))
    }

    fn send_timestamp_request(&self, message: &[u8]) -> Option<c2pa::Result<Vec<u8>>> {
        Some(self.signer.authority.as_ref()?.stamp(message).map_err(|why| self.stop(why)))
    }

    fn alg(&self) -> SigningAlg {
        self.signer.key.algorithm
    }

    fn certs(&self) -> c2pa::Result<Vec<Vec<u8>>> {
        // The library offers its reader of PEM in no other way.
        CallbackSigner { certs: self.signer.key.chain.clone().into(), ..CallbackSigner::default() }.certs()
    }

    fn reserve_size(&self) -> usize {
        self.signer.signature_bytes()
    }
}

fn write(manifest: &Value, media_type: &str, file: &[u8], signer: &Signing<'_>) -> c2pa::Result<Vec<u8>> {
    // Reading it back shows up a key that is not the certificate's.
    let settings = json!({ "builder": { "thumbnail": { "enabled": false } }, "verify": { "verify_after_sign": true } });
    let mut builder =
        Builder::from_context(Context::new().with_settings(settings)?).with_definition(manifest.to_string())?;
    let mut signed = Cursor::new(Vec::new());
    builder.set_intent(BuilderIntent::Edit).sign(signer, media_type, &mut Cursor::new(file), &mut signed)?;
    Ok(signed.into_inner())
}
