//! Reads the tag directories of TIFF and BigTIFF, which EXIF also uses, without copying.

pub mod tag {
    pub const SUBFILE_TYPE: u16 = 254;
    pub const WIDTH: u16 = 256;
    pub const HEIGHT: u16 = 257;
    pub const BITS_PER_SAMPLE: u16 = 258;
    pub const COMPRESSION: u16 = 259;
    pub const PHOTOMETRIC: u16 = 262;
    pub const FILL_ORDER: u16 = 266;
    pub const STRIP_OFFSETS: u16 = 273;
    pub const ORIENTATION: u16 = 274;
    pub const SAMPLES_PER_PIXEL: u16 = 277;
    pub const ROWS_PER_STRIP: u16 = 278;
    pub const STRIP_BYTE_COUNTS: u16 = 279;
    pub const PLANAR_CONFIGURATION: u16 = 284;
    pub const ARTIST: u16 = 315;
    pub const PREDICTOR: u16 = 317;
    pub const COLOUR_MAP: u16 = 320;
    pub const TILE_WIDTH: u16 = 322;
    pub const TILE_HEIGHT: u16 = 323;
    pub const TILE_OFFSETS: u16 = 324;
    pub const TILE_BYTE_COUNTS: u16 = 325;
    pub const SUB_DIRECTORIES: u16 = 330;
    pub const EXTRA_SAMPLES: u16 = 338;
    pub const SAMPLE_FORMAT: u16 = 339;
    pub const JPEG_TABLES: u16 = 347;
    pub const YCBCR_SUBSAMPLING: u16 = 530;
    pub const XMP: u16 = 700;
    pub const COPYRIGHT: u16 = 33432;
    pub const IPTC: u16 = 33723;
    pub const PHOTOSHOP: u16 = 34377;
    pub const EXIF_DIRECTORY: u16 = 34665;
    pub const ICC_PROFILE: u16 = 34675;
    pub const EXIF_VERSION: u16 = 36864;
    pub const WINDOWS_AUTHOR: u16 = 40093;
    pub const COLOUR_SPACE: u16 = 40961;
    pub const INTEROP_DIRECTORY: u16 = 40965;
    pub const DNG_VERSION: u16 = 50706;
}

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

    pub fn is_big_endian(self) -> bool {
        self.is_big_endian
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
    pub fn has(self, tag: u16) -> bool {
        self.entry(tag).is_some()
    }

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

    /// A field's first value, whether it is a whole number or a fraction.
    pub fn real(self, tag: u16) -> Option<f64> {
        let (bytes, size) = self.field(tag)?;
        let value = bytes.get(..size)?;
        match self.tiff.integer(&self.entry(tag)?[2..4]) {
            5 | 10 => Some(self.tiff.integer(&value[..4]) as f64 / self.tiff.integer(&value[4..]) as f64),
            11 => Some(f32::from_bits(self.tiff.integer(value) as u32).into()),
            12 => Some(f64::from_bits(self.tiff.integer(value))),
            _ => Some(self.tiff.integer(value) as f64),
        }
        .filter(|real| real.is_finite())
    }

    pub fn child(self, tag: u16) -> Option<Self> {
        self.tiff.directory(self.number(tag)?)
    }

    /// Whether the fields that say how to read the pixels all lie inside the file.
    pub fn is_whole(self) -> bool {
        use tag::*;
        let offsets = [STRIP_OFFSETS, STRIP_BYTE_COUNTS, TILE_OFFSETS, TILE_BYTE_COUNTS];
        let meaning = [BITS_PER_SAMPLE, SAMPLE_FORMAT, COLOUR_MAP, JPEG_TABLES];
        let is_inside = |&tag: &u16| !self.has(tag) || self.field(tag).is_some();
        offsets.iter().chain(&meaning).all(is_inside)
    }

    fn entry(self, tag: u16) -> Option<&'a [u8]> {
        let mut entries = self.entries.chunks_exact(self.tiff.entry_size());
        entries.find(|entry| self.tiff.integer(&entry[..2]) == u64::from(tag))
    }

    /// A field's bytes, and the size of each value in them.
    fn field(self, tag: u16) -> Option<(&'a [u8], usize)> {
        let (tiff, entry) = (self.tiff, self.entry(tag)?);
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
