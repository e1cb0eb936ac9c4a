//! Saying once what holds for most of a listing, so that the warnings about single photos stand out.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Choice;
use crate::model::job::{Check, CheckCode};

/// A check that holds for more than half of a listing's pictures, and for at least two.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ListingCheck {
    pub code: CheckCode,
    pub message: String,
    /// How many pictures it holds for.
    pub count: usize,
    /// How many there are, without alternates.
    pub total: usize,
}

impl ListingCheck {
    /// From the checks of each picture.
    pub fn among(pictures: &[&[Check]]) -> Vec<Self> {
        let total = pictures.len();
        let shared = |&code: &CheckCode| {
            let count = pictures.iter().filter(|checks| checks.iter().any(|check| check.code == code)).count();
            let finding = finding(code).filter(|_| count > 1 && 2 * count > total)?;
            Some(Self { code, message: format!("{count} of {total} photos {finding}."), count, total })
        };
        CheckCode::ALL.iter().filter_map(shared).collect()
    }

    /// Those of one picture's checks that the listing's do not say.
    pub fn leaving<'a>(listing: &[Self], checks: &'a [Check]) -> impl Iterator<Item = &'a Check> {
        checks.iter().filter(|check| listing.iter().all(|said| said.code != check.code))
    }
}

/// Ends a sentence about several photos.
fn finding(code: CheckCode) -> Option<&'static str> {
    Some(match code {
        CheckCode::Blurred => "look out of focus or shaken",
        CheckCode::TooSmall => "are small for a portal",
        CheckCode::WindowsClipped => "have plain white windows. Darker exposures would show the view",
        CheckCode::Doubtful => "have a correction that the engine is unsure of, so look them over",
        CheckCode::NotTurned => "are not turned, since a 360° photo, a strip or a thumbnail keeps its frame",
        // Each names another photo, which no summary could.
        CheckCode::NearCopy => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_holds_for_several_and_for_over_half_is_the_listings() {
        let said = |code, count, total| {
            let check = [Check { code, message: String::new() }];
            let pictures: Vec<_> = (0..total).map(|place| &check[..usize::from(place < count)]).collect();
            ListingCheck::among(&pictures).pop().map(|said| said.message)
        };

        assert_eq!(said(CheckCode::TooSmall, 26, 28).unwrap(), "26 of 28 photos are small for a portal.");
        assert!(said(CheckCode::Blurred, 2, 3).is_some());
        for (code, count, total) in
            [(CheckCode::Blurred, 2, 4), (CheckCode::Blurred, 1, 1), (CheckCode::NearCopy, 3, 3)]
        {
            assert_eq!(said(code, count, total), None, "{code}, {count} of {total}");
        }
    }
}
