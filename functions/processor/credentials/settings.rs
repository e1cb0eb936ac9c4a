//! The settings that turn signing on, and how a job fails when it cannot sign.

use std::fmt::Display;

use restage_shared::model::failure::{Failure, FailureCode};

pub const CERTIFICATE: &str = "RESTAGE_C2PA_CERTIFICATE";
pub const KEY: &str = "RESTAGE_C2PA_KEY";

pub fn cannot_sign(problem: impl Display) -> Failure {
    Failure::new(FailureCode::SigningFailed, format!("Content Credentials could not be signed: {problem}."))
}
