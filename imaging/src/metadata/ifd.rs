//! Reads the tag directories of TIFF and BigTIFF, which EXIF also uses, without copying.

#[derive(Clone, Copy)]
pub struct Tiff<'a> {
    bytes: &'a [u8],
    is_big_endian: bool,
    /// Bytes in an offset: 4, or 8 in BigTIFF.
    word: usize,
}

#[derive(Clone, Copy)]
pub struct Directory<'a> {
    tiff: Tiff<'a>,
    entries: &'a [u8],
}

impl<'a> Tiff<'a> {
    pub fn new(bytes: &'a [u8]) -> Option<Self> {
        let (is_big_endian, word) = match bytes.first_chunk()? {
            b"II*\0" => (false, 4),
            b"MM\0*" => (true, 4),
            b"II+\0" => (false, 8),
            b"MM\0+" => (true, 8),
            _ => return None,
        };
        Some(Self { bytes, is_big_endian, word })
    }

    pub fn first(self) -> Option<Directory<'a>> {
        self.directory(self.integer(self.slice(self.word as u64, self.word as u64)?))
    }

    pub fn directory(self, offset: u64) -> Option<Directory<'a>> {
        let count_size = if self.word == 4 { 2 } else { 8 };
        let count = self.integer(self.slice(offset, count_size)?).min(0xffff);
        let entries = self.slice(offset + count_size, count * self.entry_size() as u64)?;
        Some(Directory { tiff: self, entries })
    }

    pub fn slice(self, offset: u64, length: u64) -> Option<&'a [u8]> {
        self.bytes.get(usize::try_from(offset).ok()?..)?.get(..usize::try_from(length).ok()?)
    }

    fn entry_size(self) -> usize {
        4 + 2 * self.word
    }

    fn integer(self, bytes: &[u8]) -> u64 {
        let push = |value: u64, byte: &u8| value << 8 | u64::from(*byte);
        if self.is_big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rfold(0, push) }
    }
}

impl<'a> Directory<'a> {
    pub fn bytes(self, tag: u16) -> Option<&'a [u8]> {
        self.field(tag).map(|(bytes, _)| bytes)
    }

    pub fn number(self, tag: u16) -> Option<u64> {
        self.numbers(tag).next()
    }

    pub fn numbers(self, tag: u16) -> impl Iterator<Item = u64> + 'a {
        let (bytes, size) = self.field(tag).unwrap_or((&[], 1));
        bytes.chunks_exact(size).map(move |value| self.tiff.integer(value))
    }

    /// A field's bytes, and the size of each value in them.
    fn field(self, tag: u16) -> Option<(&'a [u8], usize)> {
        let tiff = self.tiff;
        let mut entries = self.entries.chunks_exact(tiff.entry_size());
        let entry = entries.find(|entry| tiff.integer(&entry[..2]) == u64::from(tag))?;
        let size = match tiff.integer(&entry[2..4]) {
            1 | 2 | 6 | 7 | 129 => 1,
            3 | 8 => 2,
            4 | 9 | 11 | 13 => 4,
            5 | 10 | 12 | 16..=18 => 8,
            _ => return None,
        };
        let (count, value) = entry[4..].split_at(tiff.word);
        let length = tiff.integer(count).checked_mul(size as u64)?;
        let inline = value.get(..usize::try_from(length).ok()?);
        Some((inline.or_else(|| tiff.slice(tiff.integer(value), length))?, size))
    }
}
