//! Finds the JPEGs that a camera saved beside its RAW files.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;

use super::merge::Signature;
use crate::files::metadata::Shot;

/// The two files may round the settings differently, by less than this many stops. Brackets step by 0.3 or more.
const SAME_SETTINGS: f32 = 0.15;
/// A clock that has stopped gives every photo one time, so no more than this many are compared with each.
const MOST_COMPARED: usize = 9;

/// For each photo, the index of the RAW file that it is a twin of: one taken in the same second, with the same
/// settings, of the same view. Leave the twins out of `group_brackets`.
///
/// The signatures need [their details](Signature::with_details).
pub fn find_twins(signatures: &[Signature]) -> Vec<Option<usize>> {
    let shots: Vec<_> = signatures.iter().map(shot_of).collect();
    let raw_of = |twin: usize| {
        let raws = (0..shots.len()).filter(|&raw| is_one_shot(shots[raw], shots[twin]));
        raws.take(MOST_COMPARED).find(|&raw| is_one_view(&signatures[raw], &signatures[twin]) == Some(true))
    };
    (0..shots.len()).map(raw_of).collect()
}

fn is_one_shot(raw: Shot, twin: Shot) -> bool {
    let same_settings = raw.exposure.zip(twin.exposure).is_some_and(|(a, b)| (a - b).abs() < SAME_SETTINGS);
    raw.is_raw && !twin.is_raw && raw.taken.is_some() && raw.taken == twin.taken && same_settings
}

/// A camera's JPEG may be a stop or two from our development, so it is first given the RAW file's tones, rank by rank.
fn is_one_view(raw: &Signature, twin: &Signature) -> Option<bool> {
    let cells = |stored: &Value| BASE64_STANDARD.decode(stored["thumbnail"].as_str()?).ok();
    let mut stored = serde_json::to_value(twin).ok()?;
    let (mut tones, own) = (cells(&serde_json::to_value(raw).ok()?)?, cells(&stored)?);
    let mut ranked = own.clone();
    tones.sort_unstable();
    ranked.sort_unstable();
    let matched = own.iter().map(|cell| tones.get(ranked.partition_point(|other| other < cell)).copied());
    stored["thumbnail"] = BASE64_STANDARD.encode(matched.collect::<Option<Vec<_>>>()?).into();
    Some(raw.is_near_copy_of(&serde_json::from_value(stored).ok()?))
}

fn shot_of(signature: &Signature) -> Shot {
    let shot = serde_json::to_value(signature).and_then(|mut stored| serde_json::from_value(stored["shot"].take()));
    shot.unwrap_or_default()
}
