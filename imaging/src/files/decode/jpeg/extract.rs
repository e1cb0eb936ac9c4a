//! Makes a JPEG file of some rows of another.
//!
//! A restart marker is a place to begin. Without one, the row's first bit is found by stepping over every code before
//! it, which is far quicker than decoding them. Each block's mean is coded as a change from the block before, so a
//! made-up row then goes first, to bring the means to where they stood.

use std::ops::Range;
use std::sync::{Mutex, OnceLock, PoisonError};

use super::huffman::{Bits, Scan, Table};
use super::layout::Layout;
use super::segments::{END_OF_IMAGE, SENTINEL};

pub struct BandExtractor<'a> {
    stream: &'a [u8],
    layout: &'a Layout,
    /// Where each restart interval begins in the stream.
    restarts: Vec<usize>,
    /// Made by the first thread that needs it.
    index: OnceLock<Option<RowIndex>>,
}

impl<'a> BandExtractor<'a> {
    /// `None` unless the scan has just the restart markers that it should.
    pub fn new(stream: &'a [u8], layout: &'a Layout) -> Option<Self> {
        let mut restarts = vec![layout.data.start];
        if layout.restart_interval > 0 {
            for at in memchr::memchr_iter(0xff, &stream[layout.data.clone()]).map(|at| layout.data.start + at) {
                match stream[at + 1] {
                    0 => {}
                    marker if usize::from(marker) == 0xd0 + (restarts.len() - 1) % 8 => restarts.push(at + 2),
                    _ => return None,
                }
            }
            if restarts.len() != (layout.rows() * layout.units_per_row()).div_ceil(layout.restart_interval) {
                return None;
            }
        }
        Some(Self { stream, layout, restarts, index: OnceLock::new() })
    }

    /// How many made-up rows stand before the ones asked for.
    pub fn lead(&self) -> usize {
        usize::from(self.layout.restart_interval == 0)
    }

    /// The stream, ending soon after the rows above `row`. A decoder would search all the rest for a marker.
    pub fn down_to(&self, row: usize) -> Option<&'a [u8]> {
        let Self { stream, layout, .. } = *self;
        if layout.restart_interval > 0 || row >= layout.rows() {
            return Some(stream);
        }
        let index = self.index()?;
        let unread = index.scan.bits() - index.row_start(&index.row(layout)?, row + 1)?.bit;
        stream.get(..layout.data.end - unread / 8)
    }

    /// The rows must start at a multiple of [`Layout::rows_between_entries`].
    pub fn file_of(&self, rows: Range<usize>) -> Option<Vec<u8>> {
        let Self { stream, layout, .. } = *self;
        let mut file = stream[..layout.data.start].to_vec();
        let height = layout.top_of(self.lead()) + layout.top_of(rows.end) - layout.top_of(rows.start);
        layout.set_height(&mut file, height);
        if layout.restart_interval == 0 {
            self.index()?.write(layout, rows, &mut file)?;
        } else {
            let start_of =
                |row: usize| self.restarts.get((row * layout.units_per_row()).div_ceil(layout.restart_interval));
            file.extend(&stream[*start_of(rows.start)?..start_of(rows.end).map_or(layout.data.end, |next| next - 2)]);
        }
        file.extend(SENTINEL.as_flattened());
        file.extend([0xff, END_OF_IMAGE]);
        Some(file)
    }

    fn index(&self) -> Option<&RowIndex> {
        self.index.get_or_init(|| RowIndex::new(self.stream, self.layout)).as_ref()
    }
}

/// Where a row begins, and each component's mean just before it.
#[derive(Clone, Copy, Default)]
struct RowStart {
    bit: usize,
    means: [i16; 3],
}

struct RowIndex {
    scan: Scan,
    tables: Vec<(u8, Table)>,
    /// One for each row that has been reached.
    starts: Mutex<Vec<RowStart>>,
}

impl RowIndex {
    fn new(stream: &[u8], layout: &Layout) -> Option<Self> {
        let (scan, tables) = (Scan::new(&stream[layout.data.clone()])?, layout.tables(stream)?);
        Some(Self { scan, tables, starts: Mutex::new(vec![RowStart::default()]) })
    }

    /// The component and the two tables of each block in a row.
    fn row(&self, layout: &Layout) -> Option<Vec<(usize, [&Table; 2])>> {
        let table = |id: u8| self.tables.iter().find(|(known, _)| *known == id).map(|(_, table)| table);
        let unit = layout.blocks.iter().map(|&(component, [dc, ac])| Some((component, [table(dc)?, table(ac)?])));
        Some(unit.collect::<Option<Vec<_>>>()?.repeat(layout.units_per_row()))
    }

    fn row_start(&self, blocks: &[(usize, [&Table; 2])], row: usize) -> Option<RowStart> {
        let mut starts = self.starts.lock().unwrap_or_else(PoisonError::into_inner);
        while starts.len() <= row {
            let mut row_start = *starts.last()?;
            for &(component, tables) in blocks {
                self.scan.skip(&mut row_start.bit, &mut row_start.means[component], tables)?;
            }
            starts.push(row_start);
        }
        Some(starts[row]).filter(|row_start| row_start.bit <= self.scan.bits())
    }

    fn write(&self, layout: &Layout, rows: Range<usize>, file: &mut Vec<u8>) -> Option<()> {
        let blocks = self.row(layout)?;
        let RowStart { bit: start, means: mut owed } = self.row_start(&blocks, rows.start)?;
        let end = if rows.end < layout.rows() { self.row_start(&blocks, rows.end)?.bit } else { self.scan.bits() };
        let mut out = Bits::with_capacity((end - start) / 8 + 4 * blocks.len());
        for &(component, [dc, ac]) in &blocks {
            owed[component] -= dc.write_change(owed[component], &mut out)?;
            ac.write_end_of_block(&mut out)?;
        }
        self.scan.copy(start..end, &mut out)?;
        (owed == [0; 3]).then(|| out.stuff_into(file))
    }
}
