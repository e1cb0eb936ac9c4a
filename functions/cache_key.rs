//! What the cache goes by. The processor fills it, and an estimate looks in it.

use restage_imaging::{Backbone, ENGINE_VERSION, REVIEW_VERSION};
use restage_shared::crypto;
use restage_shared::model::job::{Job, Shift};
use restage_shared::model::recipe::{Flow, Recipe};
use restage_shared::model::review::ReviewMethod;

/// Rises with any change to the prompts, so that new words are not answered with pictures made from the old.
const PROMPT_VERSION: u32 = 3;

/// Equal for recipes that give the same kind of picture in this release, with this `method` of review.
pub fn config_fingerprint(recipe: &Recipe, method: ReviewMethod) -> String {
    // Any staged job may meet the engine: its photo may be a bracket, or its key a test key.
    let versions = match recipe.flow {
        Flow::ProCapture => format!("engine {ENGINE_VERSION}"),
        _ => format!("engine {ENGINE_VERSION}, review {REVIEW_VERSION}, prompts {PROMPT_VERSION}"),
    };
    // The backbone also tells the engine the scene, so it changes corrected pictures too.
    let versions = match method {
        ReviewMethod::Geometry => versions,
        ReviewMethod::Backbone => format!("{versions}, backbone {}", Backbone::SHA256),
    };
    crypto::fingerprint(&[&versions, &recipe.canonical()])
}

/// A picture that was shifted to match its listing is another picture.
pub fn config_fingerprint_of(job: &Job, method: ReviewMethod) -> String {
    let plain = config_fingerprint(&job.recipe, method);
    match job.shift().filter(|shift| *shift != Shift::default()) {
        Some(Shift { brightness, warmth, tint }) => {
            crypto::fingerprint(&[&plain, &format!("{brightness} {warmth} {tint}")])
        }
        None => plain,
    }
}
