//! Finds the JPEGs that a camera saved beside its RAW files.

use super::signature::Signature;
use crate::files::metadata::Shot;

/// The two files may round the settings differently, by less than this many stops. Brackets step by 0.3 or more.
const SAME_SETTINGS: f32 = 0.15;
/// A camera's JPEG may be this many stops from our development.
const FURTHEST_STOPS: f32 = 3.0;
/// A clock that has stopped gives every photo one time, so no more than this many are compared with each.
const MOST_COMPARED: usize = 9;

/// For each photo, the index of the RAW file that it is a twin of: one taken in the same second, with the same
/// settings, of the same view. Leave the twins out of `group_brackets`.
///
/// The signatures need [their details](Signature::with_details).
pub fn find_twins(signatures: &[Signature]) -> Vec<Option<usize>> {
    let raw_of = |twin: usize| {
        let raws = (0..signatures.len()).filter(|&raw| is_one_shot(signatures[raw].shot, signatures[twin].shot));
        raws.take(MOST_COMPARED).find(|&raw| signatures[raw].is_alike(&signatures[twin], FURTHEST_STOPS))
    };
    (0..signatures.len()).map(raw_of).collect()
}

fn is_one_shot(raw: Shot, twin: Shot) -> bool {
    let same_settings = raw.exposure.zip(twin.exposure).is_some_and(|(a, b)| (a - b).abs() < SAME_SETTINGS);
    raw.is_raw && !twin.is_raw && raw.taken.is_some() && raw.taken == twin.taken && same_settings
}
