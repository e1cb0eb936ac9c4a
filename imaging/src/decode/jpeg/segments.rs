//! Splits a JPEG into its metadata and a clean stream for the decoder.
//!
//! Cameras leave stray bytes and odd metadata between segments. With those gone the decoder can
//! run in strict mode, where damage is an error and not a grey patch.

use crate::decode::FileFormat::Jpeg;
use crate::decode::{DecodeError, check_size};
use crate::metadata::{Blocks, XMP_HEADER};

pub const END_OF_IMAGE: u8 = 0xd9;
pub const START_OF_SCAN: u8 = 0xda;

/// All ones is never a Huffman code, so a decoder that reads past its data stops here with an
/// error. Left to itself it would invent the rest of the picture.
pub const TRIPWIRE: [[u8; 2]; 16] = [[0xff, 0]; 16];

#[derive(Default)]
pub struct Segments<'a> {
    /// Tables, frame and scans only.
    pub stream: Vec<u8>,
    pub frame: Frame<'a>,
    pub blocks: Blocks<'a>,
    pub adobe_transform: Option<u8>,
    /// Whether the file has its end marker. A whole picture may lack it.
    pub is_closed: bool,
    icc_parts: Vec<(u8, &'a [u8])>,
    pub restart_interval: usize,
    restarts: usize,
    scans: usize,
    components_scanned: usize,
}

#[derive(Default)]
pub struct Frame<'a> {
    pub width: u32,
    pub height: u32,
    /// Id, sampling factors and table of each.
    pub components: &'a [[u8; 3]],
    is_progressive: bool,
}

impl<'a> Segments<'a> {
    /// Reads up to the first image's end: gain maps, further frames and video follow it.
    pub fn read(bytes: &'a [u8]) -> Result<Self, DecodeError> {
        let mut this = Self { stream: Vec::with_capacity(bytes.len() + 64), ..Self::default() };
        this.stream.extend([0xff, 0xd8]);
        let mut rest = bytes.get(2..).unwrap_or_default();
        while let (at, Some(marker), _) = next_marker(rest) {
            rest = &rest[at + 2..];
            match marker {
                END_OF_IMAGE => {
                    this.is_closed = true;
                    break;
                }
                0xd8 if this.scans > 0 => break,
                0x01 | 0xd8 => continue,
                _ => {}
            }
            let length = rest.first_chunk().map(|n| usize::from(u16::from_be_bytes(*n)).max(2));
            let (segment, after) = length.and_then(|n| rest.split_at_checked(n)).ok_or(Jpeg.truncated())?;
            rest = after;
            if this.note(marker, &segment[2..])? {
                this.stream.extend([0xff, marker]);
                this.stream.extend(segment);
            }
            if marker == START_OF_SCAN {
                let (end, _, restarts) = next_marker(rest);
                this.restarts += restarts;
                let data = &rest[..end];
                let fill = data.iter().rev().take_while(|&&byte| byte == 0xff).count();
                this.stream.extend(&data[..end - fill]);
                rest = &rest[end..];
            }
        }
        if !this.has_every_scan() {
            return Err(Jpeg.truncated());
        }
        this.stream.extend(TRIPWIRE.as_flattened());
        this.stream.extend([0xff, END_OF_IMAGE]);
        Ok(this)
    }

    pub fn icc_profile(&mut self) -> Option<Vec<u8>> {
        self.icc_parts.sort_by_key(|(index, _)| *index);
        let parts: Vec<_> = self.icc_parts.iter().map(|(_, part)| *part).collect();
        (!parts.is_empty()).then(|| parts.concat())
    }

    /// Records one segment, and says whether the decoder needs it.
    fn note(&mut self, marker: u8, body: &'a [u8]) -> Result<bool, DecodeError> {
        match marker {
            0xc0..=0xc2 if self.frame.components.is_empty() => {
                self.frame = Frame::read(marker, body)?;
            }
            0xc0..=0xc2 => return Err(Jpeg.corrupt("it has two frame headers")),
            0xc3 | 0xcb | 0xf7 => return Err(Jpeg.variant("lossless coding")),
            0xc5..=0xc7 | 0xcd..=0xcf => return Err(Jpeg.variant("hierarchical coding")),
            0xc9 | 0xca => return Err(Jpeg.variant("arithmetic coding")),
            0xc4 | 0xdb => {}
            0xdd => {
                let interval = body.first_chunk().map_or(0, |n| u16::from_be_bytes(*n));
                self.restart_interval = interval.into();
            }
            START_OF_SCAN => {
                self.scans += 1;
                self.components_scanned += body.first().map_or(0, |&count| usize::from(count));
            }
            _ => {
                self.note_metadata(marker, body);
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn note_metadata(&mut self, marker: u8, body: &'a [u8]) {
        let blocks = &mut self.blocks;
        match marker {
            0xe1 if body.starts_with(b"Exif\0") => blocks.exif = blocks.exif.or(body.get(6..)),
            0xe1 => blocks.xmp = blocks.xmp.or(body.strip_prefix(XMP_HEADER)),
            0xe2 => {
                if let Some([index, _count, part @ ..]) = body.strip_prefix(b"ICC_PROFILE\0") {
                    self.icc_parts.push((*index, part));
                }
            }
            0xed => blocks.iptc = blocks.iptc.or(body.strip_prefix(b"Photoshop 3.0\0")),
            0xee if body.starts_with(b"Adobe") => self.adobe_transform = body.get(11).copied(),
            _ => {}
        }
    }

    /// Finds the cuts that the tripwire cannot: those between scans or restart intervals.
    fn has_every_scan(&self) -> bool {
        let frame = &self.frame;
        if self.scans == 0 || self.components_scanned < frame.components.len() {
            false
        } else if frame.is_progressive || self.scans > 1 {
            self.is_closed
        } else {
            self.restart_interval == 0 || (self.restarts + 1) * self.restart_interval >= frame.units()
        }
    }
}

impl<'a> Frame<'a> {
    fn read(marker: u8, body: &'a [u8]) -> Result<Self, DecodeError> {
        let [precision, h0, h1, w0, w1, _count, components @ ..] = body else {
            return Err(Jpeg.corrupt("its frame header is too short"));
        };
        let components: &[[u8; 3]] = components.as_chunks().0;
        if *precision != 8 {
            return Err(Jpeg.variant(format!("{precision}-bit samples")));
        }
        if !matches!(components.len(), 1 | 3 | 4) {
            return Err(Jpeg.variant(format!("{} channels", components.len())));
        }
        // The decoder garbles channels that are finer than the first.
        let factors = |shift: u8| components.iter().map(move |[_, both, _]| both >> shift & 15);
        let is_usual = |shift| factors(shift).all(u8::is_power_of_two) && factors(shift).max() == factors(shift).next();
        if !is_usual(0) || !is_usual(4) {
            return Err(Jpeg.variant("unusual chroma subsampling"));
        }
        let width = u16::from_be_bytes([*w0, *w1]).into();
        let height = u16::from_be_bytes([*h0, *h1]).into();
        check_size(Jpeg, width, height)?;
        Ok(Self { width, height, components, is_progressive: marker == 0xc2 })
    }

    /// Minimum coded units in a scan of every component.
    fn units(&self) -> usize {
        let across = |pixels: u32, shift: u8| {
            let factors = self.components.iter().map(|[_, sampling, _]| sampling >> shift & 15);
            let factor = if self.components.len() > 1 { factors.fold(1, u8::max) } else { 1 };
            pixels.div_ceil(8 * u32::from(factor)) as usize
        };
        across(self.width, 4) * across(self.height, 0)
    }
}

/// The offset of the next marker (or of the end), the marker, and how many restarts precede it.
fn next_marker(bytes: &[u8]) -> (usize, Option<u8>, usize) {
    let mut restarts = 0;
    for at in memchr::memchr_iter(0xff, bytes) {
        match bytes.get(at + 1) {
            None | Some(0 | 0xff) => {}
            Some(0xd0..=0xd7) => restarts += 1,
            Some(&marker) => return (at, Some(marker), restarts),
        }
    }
    (bytes.len(), None, restarts)
}
