//! Text as people really send it, and the free text that reaches a model or a picture.

use std::borrow::Cow;

use icu_normalizer::ComposingNormalizerBorrowed;

use super::Fields;

const MAX_INSTRUCTIONS: usize = 1000;
const MAX_LABEL: usize = 80;

/// Some systems send an accent as a character of its own, after its letter.
pub fn composed(text: &str) -> String {
    ComposingNormalizerBorrowed::new_nfc().normalize(text).into_owned()
}

/// Blank text is none.
pub fn read_instructions(fields: &mut Fields) -> Option<String> {
    let text = fields.text("instructions", MAX_INSTRUCTIONS)?;
    Some(composed(text.trim()).replace("\r\n", "\n")).filter(|text| !text.is_empty())
}

/// A disclosure that printed as empty boxes would be worse than a refusal.
pub fn read_label(fields: &mut Fields) -> Option<String> {
    let label = composed(&fields.text("label", MAX_LABEL)?).split_whitespace().collect::<Vec<_>>().join(" ");
    if let Some(unprintable) = label.chars().find(|&character| !is_printable(character)) {
        fields.fault("label", format_args!("may use Latin, Greek and Cyrillic text, and cannot print {unprintable:?}"));
    }
    Some(label).filter(|label| !label.is_empty())
}

/// What the label's font covers: Latin, Greek, Cyrillic and common punctuation.
fn is_printable(character: char) -> bool {
    matches!(
        u32::from(character),
        0x20..=0x7E | 0xA1..=0xAC | 0xAE..=0x24F | 0x384..=0x38A | 0x38C | 0x38E..=0x3A1 | 0x3A3..=0x4FF
            | 0x1E00..=0x1EFB | 0x2010..=0x2027 | 0x20AC | 0x2122
    )
}

/// UTF-8, or UTF-16 with its byte-order mark, as Windows PowerShell writes files.
pub fn decode_text(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, []) = bytes.as_chunks() else { return None };
        char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<String, _>>().ok().map(Cow::Owned)
    };
    match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ => std::str::from_utf8(bytes).ok().map(|text| Cow::Borrowed(text.trim_start_matches('\u{FEFF}'))),
    }
}
