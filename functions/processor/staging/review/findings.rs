//! The review's findings as a job keeps them, and in words.

use restage_shared::model::job::{Area, Finding, Reviewer};

pub const WHOLE: Area = Area { x: 0.0, y: 0.0, width: 1.0, height: 1.0 };

/// Bounds the job's record.
const MOST_PER_CANDIDATE: usize = 6;

pub fn kept(found: &[restage_imaging::Finding], candidate: u32, overruled: bool) -> impl Iterator<Item = Finding> {
    let kept = move |found: &restage_imaging::Finding| {
        let restage_imaging::Area { x, y, width, height, .. } = found.area;
        Finding {
            candidate,
            kind: found.kind.code().to_owned(),
            part: found.part.map(|part| part.name().to_owned()),
            area: Area { x, y, width, height },
            confidence: found.confidence,
            message: found.sentence(),
            found_by: Reviewer::Geometry,
            detail: None,
            overruled,
        }
    };
    found.iter().take(MOST_PER_CANDIDATE).map(kept)
}

pub fn describe(sentence: &str, place: Option<&str>) -> String {
    place.map_or_else(|| sentence.to_owned(), |place| format!("{}, {place}.", sentence.trim_end_matches('.')))
}

/// A sentence for a customer, who may also hear the vision model's own words.
pub fn for_customer(finding: &Finding) -> String {
    match (finding.found_by, &finding.detail) {
        (Reviewer::Geometry, _) => finding.message.clone(),
        (Reviewer::SecondOpinion, None) => format!("{} The second opinion found this.", finding.message),
        (Reviewer::SecondOpinion, Some(words)) => format!("{} The second opinion says: {words}.", finding.message),
    }
}

/// In order, each once.
pub fn distinct<T: PartialEq>(sentences: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = Vec::new();
    for sentence in sentences {
        if !seen.contains(&sentence) {
            seen.push(sentence);
        }
    }
    seen
}
