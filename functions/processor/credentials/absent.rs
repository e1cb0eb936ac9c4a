//! A build without the `c2pa` feature has no signer.

use std::sync::Arc;

use restage_imaging::{EncodeOptions, Encoded};
use restage_shared::App;
use restage_shared::model::failure::Failure;
use restage_shared::model::job::Job;

use super::settings::cannot_sign;
use crate::processor::worker::Stop;

#[derive(Clone)]
pub enum Signer {}

impl Signer {
    pub async fn load(_: &Arc<App>, _certificate: &str, _key: &str) -> Result<Self, Stop> {
        Err(cannot_sign("this build lacks them; build it with --features c2pa").into())
    }

    pub async fn sign(
        &self,
        _: &Job,
        _model: Option<&str>,
        _: EncodeOptions,
        _encode: impl Fn(EncodeOptions) -> Result<Encoded, Failure>,
    ) -> Result<Encoded, Stop> {
        match *self {}
    }
}
