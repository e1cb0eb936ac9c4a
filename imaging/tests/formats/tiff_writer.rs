//! Writes the tag directories of TIFF, EXIF and DNG.

#[derive(Clone)]
pub enum Field {
    Numbers(Vec<u32>),
    Bytes(Vec<u8>),
    Fraction(u32, u32),
    /// Written as signed fractions.
    Reals(Vec<f32>),
}

pub fn number(tag: u16, value: u32) -> (u16, Field) {
    (tag, Field::Numbers(vec![value]))
}

/// A big-endian TIFF structure: `payload` at offset 8, then one directory.
pub fn tiff(payload: &[u8], fields: &[(u16, Field)]) -> Vec<u8> {
    let start = 8 + payload.len();
    let mut file = [b"MM\0*", &(start as u32).to_be_bytes(), payload].concat();
    file.extend((fields.len() as u16).to_be_bytes());
    let mut values = Vec::new();
    for (tag, field) in fields {
        let (kind, count, mut bytes): (u16, _, Vec<u8>) = match field {
            Field::Numbers(all) => (4, all.len(), all.iter().flat_map(|n| n.to_be_bytes()).collect()),
            Field::Bytes(bytes) => (2, bytes.len(), bytes.clone()),
            Field::Fraction(above, below) => (5, 1, [above.to_be_bytes(), below.to_be_bytes()].concat()),
            Field::Reals(all) => {
                let parts = all.iter().flat_map(|real| [(real * 1e6).round() as i32, 1_000_000]);
                (10, all.len(), parts.flat_map(i32::to_be_bytes).collect())
            }
        };
        if bytes.len() > 4 {
            let offset = start + 6 + fields.len() * 12 + values.len();
            values.append(&mut bytes);
            bytes.extend((offset as u32).to_be_bytes());
        }
        bytes.resize(4, 0);
        file.extend([&tag.to_be_bytes()[..], &kind.to_be_bytes(), &(count as u32).to_be_bytes(), &bytes].concat());
    }
    [file, vec![0; 4], values].concat()
}
