//! The free text of a request that reaches a model or a picture.

use super::Fields;

const MAX_INSTRUCTIONS: usize = 1000;
const MAX_LABEL: usize = 80;

/// Blank counts as absent.
pub fn read_instructions(fields: &mut Fields) -> Option<String> {
    let text = fields.text("instructions", MAX_INSTRUCTIONS)?;
    Some(text.trim().replace("\r\n", "\n")).filter(|text| !text.is_empty())
}

/// A disclosure that printed as empty boxes would be worse than a refusal.
pub fn read_label(fields: &mut Fields) -> Option<String> {
    let label = fields.text("label", MAX_LABEL)?.split_whitespace().collect::<Vec<_>>().join(" ");
    if let Some(unprintable) = label.chars().find(|&character| !is_printable(character)) {
        fields.fault(
            "label",
            format_args!(
                "may use Latin, Greek and Cyrillic text, and cannot print {unprintable:?}"
            ),
        );
    }
    Some(label).filter(|label| !label.is_empty())
}

/// What the label's font covers. A test in the processor holds this to the font.
pub fn is_printable(character: char) -> bool {
    matches!(character, ' '..='~' | '¡'..='ž' | 'Ș'..='ț' | 'Ά' | 'Έ'..='Ί' | 'Ό' | 'Ύ'..='Ρ' | 'Σ'..='ώ' | 'Ѐ'..='џ')
        || "Ґґ–—‘’‚“”„•…€™".contains(character)
}
