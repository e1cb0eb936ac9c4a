//! Splits a JPEG into its metadata and a clean stream for the decoder.
//!
//! Cameras leave stray bytes and odd metadata between segments. With those gone the decoder can
//! run in strict mode, where damage is an error and not a grey patch.

use std::ops::RangeInclusive;

use super::frame::Frame;
use super::progress::Progress;
use crate::files::decode::DecodeError;
use crate::files::decode::PhotoFormat::Jpeg;
use crate::files::metadata::{Blocks, XMP_HEADER};

pub const END_OF_IMAGE: u8 = 0xd9;
pub const START_OF_SCAN: u8 = 0xda;
pub const HUFFMAN_TABLES: u8 = 0xc4;
pub const QUANTISATION_TABLES: u8 = 0xdb;
pub const RESTART_INTERVAL: u8 = 0xdd;
const RESTARTS: RangeInclusive<u8> = 0xd0..=0xd7;

/// Each scan is a pass over the whole picture, however few bytes it has. Encoders write about ten.
const MAX_SCANS: usize = 100;
/// Each table costs far more to build than to write. Real ones take a few kilobytes in all.
const MAX_TABLE_BYTES: usize = 64 << 10;
const MAX_XMP_PACKETS: usize = 4;
const MAX_ICC_PARTS: usize = 255;

/// All ones is never a Huffman code, so a decoder that reads past its data stops here with an
/// error. Left to itself it would invent the rest of the picture.
pub const SENTINEL: [[u8; 2]; 16] = [[0xff, 0]; 16];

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
    progress: Progress,
    scans: usize,
    table_bytes: usize,
}

impl<'a> Segments<'a> {
    /// Reads up to the first image's end: gain maps, further frames and video follow it.
    pub fn read(bytes: &'a [u8]) -> Result<Self, DecodeError> {
        let mut this = Self { stream: Vec::with_capacity(bytes.len() + 64), ..Self::default() };
        this.stream.extend([0xff, 0xd8]);
        let mut rest = bytes.get(2..).unwrap_or_default();
        while let Some((at, marker)) = markers(rest).find(|(_, marker)| !RESTARTS.contains(marker)) {
            rest = &rest[at + 2..];
            let is_finished = this.progress.is_finished(&this.frame);
            match marker {
                END_OF_IMAGE => {
                    this.is_closed = true;
                    break;
                }
                // Without an end marker, a trailer follows the last scan directly, and may look like anything.
                ..0xe0 if is_finished => break,
                0xd8 if this.scans > 0 => break,
                0x01 | 0xd8 => continue,
                _ => {}
            }
            let length = rest.first_chunk().map(|n| usize::from(u16::from_be_bytes(*n)).max(2));
            let Some(segment) = length.and_then(|length| rest.split_off(..length)) else { break };
            if this.note(marker, &segment[2..])? {
                this.stream.extend([0xff, marker]);
                this.stream.extend(segment);
            }
            if marker == START_OF_SCAN {
                rest = this.take_scan(&segment[2..], rest)?;
            }
        }
        if !this.has_every_scan() {
            return Err(Jpeg.truncated());
        }
        this.stream.extend(SENTINEL.as_flattened());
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
            HUFFMAN_TABLES | QUANTISATION_TABLES => {
                self.table_bytes += body.len() + 4;
                if self.table_bytes > MAX_TABLE_BYTES {
                    return Err(Jpeg.variant("too many tables"));
                }
            }
            RESTART_INTERVAL => {
                let interval = body.first_chunk().map_or(0, |n| u16::from_be_bytes(*n));
                self.restart_interval = interval.into();
            }
            START_OF_SCAN if self.scans == MAX_SCANS => return Err(Jpeg.variant(format!("over {MAX_SCANS} scans"))),
            START_OF_SCAN => self.scans += 1,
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
            0xe1 if blocks.xmp.len() < MAX_XMP_PACKETS => blocks.xmp.extend(body.strip_prefix(XMP_HEADER)),
            0xe2 if self.icc_parts.len() < MAX_ICC_PARTS => {
                if let Some([index, _count, part @ ..]) = body.strip_prefix(b"ICC_PROFILE\0") {
                    self.icc_parts.push((*index, part));
                }
            }
            0xed => blocks.iptc = blocks.iptc.or(body.strip_prefix(b"Photoshop 3.0\0")),
            0xee if body.starts_with(b"Adobe") => self.adobe_transform = body.get(11).copied(),
            _ => {}
        }
    }

    /// Finds the cuts that the sentinel cannot, between scans, and a size that so little data cannot fill.
    fn has_every_scan(&self) -> bool {
        let (frame, progress) = (&self.frame, &self.progress);
        let has_a_bit_for_each_block = frame.units(Some(0)).is_some_and(|blocks| blocks <= 8 * self.stream.len());
        let has_ended = progress.is_finished(frame) || self.is_closed && progress.has_every_component(frame);
        has_ended && has_a_bit_for_each_block
    }

    /// Copies the coded data that `bytes` begins with, and returns what follows it.
    fn take_scan(&mut self, header: &[u8], bytes: &'a [u8]) -> Result<&'a [u8], DecodeError> {
        let units = self.progress.note(&self.frame, header).ok_or_else(|| Jpeg.corrupt("a scan header is damaged"))?;
        let mut restarts_owed = (units - 1).checked_div(self.restart_interval).unwrap_or(0);
        let is_past_the_scan = |(_, marker): &(usize, u8)| {
            let is_owed = RESTARTS.contains(marker) && restarts_owed > 0;
            restarts_owed -= usize::from(is_owed);
            !is_owed
        };
        let (data, rest) = bytes.split_at(markers(bytes).find(is_past_the_scan).map_or(bytes.len(), |(at, _)| at));
        if restarts_owed > 0 {
            return Err(Jpeg.truncated());
        }
        let fill = data.iter().rev().take_while(|&&byte| byte == 0xff).count();
        self.stream.extend(&data[..data.len() - fill]);
        Ok(rest)
    }
}

/// Each marker with its offset.
fn markers(bytes: &[u8]) -> impl Iterator<Item = (usize, u8)> {
    let marker_at = |at: usize| Some((at, *bytes.get(at + 1).filter(|byte| !matches!(byte, 0 | 0xff))?));
    memchr::memchr_iter(0xff, bytes).filter_map(marker_at)
}
