//! Decodes a baseline JPEG on several threads, by cutting it into bands that are files of their own.
//!
//! A scan can only be read from its start, but stepping over its codes is far quicker than decoding
//! them. One thread at a time steps over the next band while the others decode theirs.

use std::ops::Range;

use super::jpeg_blocks::{Block, PLAIN_DC_TABLE, Scan, Table};
use super::jpeg_segments::{END_OF_IMAGE, START_OF_SCAN, Segments, TRIPWIRE};
use crate::cpu::share;

/// Below this height, splitting costs more than it saves.
const FEWEST_ROWS: usize = 256;
/// Several bands each keep the threads busy while the first is being found.
const BANDS_PER_THREAD: usize = 3;
/// Taller bands would only take more memory.
const MOST_BAND_ROWS: usize = 640;
const HUFFMAN_TABLES: u8 = 0xc4;

/// The same RGB samples as `decode` gives for the whole stream.
///
/// `None` for a file that is small, unusual or damaged: decoding it whole gives the verdict.
pub fn samples(
    segments: &Segments,
    threads: usize,
    decode: impl Fn(&[u8], &mut [u8]) -> Option<()> + Sync,
) -> Option<Vec<u8>> {
    let (width, height) = (segments.frame.width as usize, segments.frame.height as usize);
    if threads < 2 || height <= FEWEST_ROWS {
        return None;
    }
    let file = File::read(segments)?;
    let mut walker = Walker::new(&file, width);
    let mut samples = vec![0; width * height * 3];
    let wanted = height.div_ceil(threads.saturating_mul(BANDS_PER_THREAD));
    let band_rows = wanted.clamp(FEWEST_ROWS, MOST_BAND_ROWS).next_multiple_of(16);
    let stride = width * 3;
    // Where colour is interpolated between rows of units, the two rows that meet at a cut are
    // decoded again together, and their inner halves patch the seam.
    let reach = if file.unit[1] > 8 { file.unit[1] } else { 0 };
    let mut seams: Vec<Option<Vec<u8>>> = vec![None; height.div_ceil(band_rows)];
    let bands = samples.chunks_mut(stride * band_rows).zip(&mut seams).enumerate();
    let bands = bands.map(|(index, (out, seam))| {
        let top = index * band_rows;
        (walker.blocks(&(top.saturating_sub(reach)..top + out.len() / stride)), top, out, seam)
    });
    let blocks_per_row = width.div_ceil(file.unit[0]) * file.layout.len();
    share(threads, bands, |(blocks, top, out, seam)| {
        *seam = blocks.and_then(|blocks| {
            let lead = if top > 0 && reach > 0 { blocks_per_row } else { 0 };
            decode(&file.band(&blocks[lead..], out.len() / stride)?, out)?;
            if lead == 0 {
                return Some(Vec::new());
            }
            let rows = reach + reach.min(height - top);
            let mut patch = vec![0; rows * stride];
            decode(&file.band(&blocks[..2 * lead], rows)?, &mut patch)?;
            patch.truncate(reach * 3 / 2 * stride);
            Some(patch.split_off(reach / 2 * stride))
        });
    });
    for (index, seam) in seams.into_iter().enumerate() {
        let (seam, top) = (seam?, (index * band_rows).saturating_sub(reach / 2));
        samples[top * stride..][..seam.len()].copy_from_slice(&seam);
    }
    Some(samples)
}

/// A file with three components in one scan, the first at one or two times the others' resolution.
struct File {
    /// The headers of a band, and where in them its height goes.
    headers: Vec<u8>,
    height_at: usize,
    /// DC tables 0 to 3, then AC tables 0 to 3.
    tables: [Option<Table>; 8],
    /// The component of each block in a unit, and its two tables.
    layout: Vec<(usize, [usize; 2])>,
    /// The size of a unit in pixels.
    unit: [usize; 2],
    restart_interval: usize,
    scan: Scan,
}

impl File {
    fn read(segments: &Segments) -> Option<Self> {
        let &[[y, luma @ (0x11 | 0x21 | 0x22), _], [cb, 0x11, _], [cr, 0x11, _]] = segments.frame.components else {
            return None;
        };
        let (mut headers, mut height_at) = (vec![0xff, 0xd8], None);
        let mut tables = [const { None }; 8];
        let mut rest = segments.stream.get(2..)?;
        let scan_header = loop {
            let [_, marker, high, low] = *rest.first_chunk()?;
            let (segment, after) = rest.split_at_checked(2 + usize::from(u16::from_be_bytes([high, low])))?;
            let mut body = segment.get(4..)?;
            rest = after;
            match marker {
                START_OF_SCAN => break body,
                0xc0 | 0xc1 => {
                    height_at = Some(headers.len() + 5);
                    headers.extend(segment);
                }
                HUFFMAN_TABLES => {
                    headers.extend(segment);
                    while let Some((&id, table)) = body.split_first() {
                        let (counts, table) = table.split_first_chunk()?;
                        let total = counts.iter().map(|&count| usize::from(count)).sum();
                        let (symbols, after) = table.split_at_checked(total)?;
                        tables[table_index(id >> 4, id & 15)?] = Table::new(id > 15, counts, symbols);
                        body = after;
                    }
                }
                0xdb => headers.extend(segment),
                0xdd => {}
                _ => return None,
            }
        };
        let &[3, first, a, second, b, third, c, 0, 63, 0] = scan_header else { return None };
        if [first, second, third] != [y, cb, cr] {
            return None;
        }
        headers.extend([0xff, HUFFMAN_TABLES, 0, 2 + PLAIN_DC_TABLE.len() as u8]);
        headers.extend(PLAIN_DC_TABLE);
        headers.extend([0xff, START_OF_SCAN, 0, 12, 3, y, a & 15, cb, b & 15, cr, c & 15, 0, 63, 0]);

        let factors = [luma >> 4, luma & 15].map(usize::from);
        let layout = std::iter::repeat_n((0, a), factors[0] * factors[1])
            .chain([(1, b), (2, c)])
            .map(|(component, ids)| Some((component, [table_index(0, ids >> 4)?, table_index(1, ids & 15)?])))
            .collect::<Option<_>>()?;
        let data = rest.strip_suffix(&[0xff, END_OF_IMAGE])?.strip_suffix(TRIPWIRE.as_flattened())?;
        Some(Self {
            headers,
            height_at: height_at?,
            tables,
            layout,
            unit: factors.map(|factor| 8 * factor),
            restart_interval: segments.restart_interval,
            scan: Scan::new(data)?,
        })
    }

    fn band(&self, blocks: &[Block], rows: usize) -> Option<Vec<u8>> {
        let mut band = self.headers.clone();
        band.get_mut(self.height_at..self.height_at + 2)?.copy_from_slice(&(rows as u16).to_be_bytes());
        let components = self.layout.iter().map(|&(component, _)| component).cycle();
        self.scan.write(blocks.iter().copied().zip(components), &mut band)?;
        band.extend(TRIPWIRE.as_flattened());
        band.extend([0xff, END_OF_IMAGE]);
        Some(band)
    }
}

fn table_index(class: u8, id: u8) -> Option<usize> {
    (class < 2 && id < 4).then(|| usize::from(class * 4 + id))
}

/// Steps through a scan once, keeping the blocks that a later band may still need.
struct Walker<'a> {
    file: &'a File,
    units_per_row: usize,
    /// The units that `blocks` holds.
    held: Range<usize>,
    blocks: Vec<Block>,
    interval: usize,
    /// `None` once damage has been met.
    position: Option<(usize, [i16; 3])>,
}

impl<'a> Walker<'a> {
    fn new(file: &'a File, width: usize) -> Self {
        let units_per_row = width.div_ceil(file.unit[0]);
        Self { file, units_per_row, held: 0..0, blocks: Vec::new(), interval: 0, position: Some((0, [0; 3])) }
    }

    /// The blocks that cover these rows of pixels, which start at most one row of units back.
    fn blocks(&mut self, rows: &Range<usize>) -> Option<Vec<Block>> {
        let File { scan, layout, tables, unit, restart_interval, .. } = self.file;
        let (mut bit, mut means) = self.position.take()?;
        let [start, end] = [rows.start, rows.end].map(|y| y.div_ceil(unit[1]) * self.units_per_row);
        self.blocks.drain(..(start - self.held.start) * layout.len());
        self.blocks.reserve((end - self.held.end) * layout.len());
        for unit in self.held.end..end {
            if *restart_interval > 0 && unit == (self.interval + 1) * restart_interval {
                if bit.next_multiple_of(8) != scan.ends[self.interval] {
                    return None;
                }
                (bit, means) = (bit.next_multiple_of(8), [0; 3]);
                self.interval += 1;
            }
            for &(component, [dc, ac]) in layout {
                let tables = [tables[dc].as_ref()?, tables[ac].as_ref()?];
                self.blocks.push(scan.skip(&mut bit, &mut means[component], tables)?);
            }
            if bit > *scan.ends.get(self.interval)? {
                return None;
            }
        }
        (self.held, self.position) = (end - self.units_per_row..end, Some((bit, means)));
        let last_row = self.blocks[self.blocks.len() - self.units_per_row * layout.len()..].to_vec();
        Some(std::mem::replace(&mut self.blocks, last_row))
    }
}

#[cfg(test)]
mod tests {
    use libjpeg_turbo_rs::{Encoder, PixelFormat, Subsampling};

    use super::super::jpeg::{decode, samples_in_bands};
    use super::*;
    use crate::Image;

    fn jpeg(height: usize, subsampling: Subsampling, restart_interval: u16, quality: u8) -> Vec<u8> {
        let mut random = fastrand::Rng::with_seed(1);
        let image = Image::from_fn(75, height, |x, y| match (x / 25 + y / 90) % 3 {
            0 => [random.u8(..), random.u8(..), random.u8(..)],
            1 => [(y * 5) as u8, (x * 3) as u8, 200],
            _ => [if y / 8 % 2 == 0 { 0 } else { 255 }; 3],
        });
        Encoder::new(image.pixels(), 75, height, PixelFormat::Rgb)
            .subsampling(subsampling)
            .quality(quality)
            .optimize_huffman(quality < 90)
            .restart_blocks(restart_interval)
            .encode()
            .unwrap()
    }

    #[test]
    fn bands_give_the_pixels_of_the_whole() {
        for subsampling in [Subsampling::S420, Subsampling::S422, Subsampling::S444] {
            for height in [257, 272, 273, 512, 777] {
                for (restart_interval, quality) in [(0, 100), (0, 40), (1, 80), (7, 95)] {
                    let file = jpeg(height, subsampling, restart_interval, quality);
                    let banded = samples_in_bands(&Segments::read(&file).unwrap(), false, 3);
                    let whole = decode(&file, 1).unwrap().0.into_pixels();
                    let case = (subsampling, height, restart_interval, quality);
                    assert!(banded.is_some(), "{case:?} was not split");
                    assert!(banded == Some(whole), "{case:?} differs");
                }
            }
        }
    }

    #[test]
    fn a_damaged_file_fares_the_same_on_any_number_of_threads() {
        let mut random = fastrand::Rng::with_seed(2);
        for round in 0..300 {
            let mut file = jpeg(530, Subsampling::S420, round % 2 * 4, 70);
            let at = random.usize(2..file.len());
            if round % 5 == 0 {
                file.truncate(at)
            } else {
                file[at] = random.u8(..)
            }
            let [alone, shared] = [1, 2].map(|threads| {
                let options = crate::DecodeOptions { threads, any_size: true };
                crate::decode_with(&file, &options).map(|photo| photo.image).map_err(|e| e.to_string())
            });
            assert_eq!(shared, alone, "round {round}");
        }
    }
}
