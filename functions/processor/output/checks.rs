//! Warnings about a finished picture. None of them fails a job.

use restage_imaging::{Image, Scene};
use restage_shared::Choice;
use restage_shared::model::job::{Check, CheckCode};

/// For use inside [`cpu::run`].
pub fn of_picture(picture: &Image, scene: Option<Scene>) -> Vec<Check> {
    let published = |check: restage_imaging::Check| {
        Some(Check { code: CheckCode::parse(check.name())?, message: check.to_string() })
    };
    restage_imaging::checks(picture, scene).into_iter().filter_map(published).collect()
}
