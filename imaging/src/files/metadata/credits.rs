//! The two texts that outputs keep of a photo's metadata.

use serde::{Deserialize, Serialize};

const MAX_CREDIT_CHARS: usize = 500;

/// Who made a photo and who owns it.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Credits {
    pub author: Option<String>,
    pub copyright: Option<String>,
}

impl Credits {
    /// Trims and bounds each text, and drops what XML cannot hold.
    pub(crate) fn new(author: Option<String>, copyright: Option<String>) -> Self {
        let tidy = |text: String| {
            let is_gap = |c: char| c.is_control() || matches!(c, ' ' | '\u{fffe}' | '\u{ffff}');
            let words = text.split(is_gap).filter(|word| !word.is_empty());
            let text: String = words.flat_map(|word| word.chars().chain([' '])).take(MAX_CREDIT_CHARS).collect();
            Some(text.trim().to_owned()).filter(|text| !text.is_empty())
        };
        Self { author: author.and_then(tidy), copyright: copyright.and_then(tidy) }
    }

    pub(crate) fn or(self, other: Self) -> Self {
        Self { author: self.author.or(other.author), copyright: self.copyright.or(other.copyright) }
    }
}

/// EXIF and IPTC text is UTF-8 from newer software and Latin-1 from older.
pub fn legacy_text(bytes: &[u8]) -> String {
    match str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => bytes.iter().map(|&byte| char::from(byte)).collect(),
    }
}
