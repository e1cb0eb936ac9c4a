//! Reads credits from IPTC-IIM records, bare or inside Photoshop's resource blocks.

use super::credits::{Credits, legacy_text};

const BY_LINE: u8 = 80;
const COPYRIGHT_NOTICE: u8 = 116;

pub(super) fn credits(block: &[u8]) -> Credits {
    let mut records = photoshop_resource(block).unwrap_or(block);
    let (mut authors, mut copyright) = (Vec::new(), None);
    while let [0x1c, record, dataset, high, low, rest @ ..] = records
        && let Some((value, rest)) = rest.split_at_checked(u16::from_be_bytes([*high, *low]).into())
    {
        match (*record, *dataset) {
            (2, BY_LINE) if authors.len() < 32 => authors.push(legacy_text(value)),
            (2, COPYRIGHT_NOTICE) => copyright = Some(legacy_text(value)),
            _ => {}
        }
        records = rest;
    }
    Credits::new(Some(authors.join("; ")), copyright)
}

fn photoshop_resource(mut block: &[u8]) -> Option<&[u8]> {
    loop {
        let (id, rest) = block.strip_prefix(b"8BIM")?.split_first_chunk()?;
        let name_length = (usize::from(*rest.first()?) + 1).next_multiple_of(2);
        let (length, rest) = rest.get(name_length..)?.split_first_chunk()?;
        let length = u32::from_be_bytes(*length) as usize;
        if *id == [4, 4] {
            return rest.get(..length);
        }
        block = rest.get(length.next_multiple_of(2)..)?;
    }
}
