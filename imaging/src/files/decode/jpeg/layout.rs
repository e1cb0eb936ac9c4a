//! How a baseline JPEG's one scan is laid out, as far as cutting it needs.

use std::ops::Range;

use super::huffman::Table;
use super::segments::{
    END_OF_IMAGE, HUFFMAN_TABLES, QUANTISATION_TABLES, RESTART_INTERVAL, SENTINEL, START_OF_SCAN, Segments,
};

/// A file with three components in one scan, the first at one or two times the others' resolution.
pub struct Layout {
    pub width: usize,
    pub height: usize,
    /// The size of a coded unit in pixels.
    pub unit: [usize; 2],
    /// In units, or 0 if there are no restarts.
    pub restart_interval: usize,
    /// Where the coded data lies in the stream. All before it is headers.
    pub data: Range<usize>,
    height_at: usize,
    /// The bodies of the segments that define Huffman tables.
    table_segments: Vec<Range<usize>>,
    /// The component of each block in a unit, and the ids of its DC and AC tables.
    pub blocks: Vec<(usize, [u8; 2])>,
}

impl Layout {
    pub fn read(stream: &[u8], segments: &Segments) -> Option<Self> {
        let &[[y, luma @ (0x11 | 0x21 | 0x22), _], [cb, 0x11, _], [cr, 0x11, _]] = segments.frame.components else {
            return None;
        };
        let (mut at, mut height_at, mut table_segments) = (2, None, Vec::new());
        let scan_header = loop {
            let [_, marker, high, low] = *stream.get(at..)?.first_chunk()?;
            let body = at + 4..at + 2 + usize::from(u16::from_be_bytes([high, low]));
            at = body.end;
            match marker {
                START_OF_SCAN => break stream.get(body)?,
                0xc0 | 0xc1 => height_at = Some(body.start + 1),
                HUFFMAN_TABLES => table_segments.push(body),
                QUANTISATION_TABLES | RESTART_INTERVAL => {}
                _ => return None,
            }
        };
        let &[3, first, a, second, b, third, c, 0, 63, 0] = scan_header else { return None };
        let data = stream[at..].strip_suffix(&[0xff, END_OF_IMAGE])?.strip_suffix(SENTINEL.as_flattened())?;
        let factors = [luma >> 4, luma & 15].map(usize::from);
        let blocks = std::iter::repeat_n((0, a), factors[0] * factors[1]).chain([(1, b), (2, c)]);
        ([first, second, third] == [y, cb, cr]).then_some(Self {
            width: segments.frame.width as usize,
            height: segments.frame.height as usize,
            unit: factors.map(|factor| 8 * factor),
            restart_interval: segments.restart_interval,
            data: at..at + data.len(),
            height_at: height_at?,
            table_segments,
            blocks: blocks.map(|(component, ids)| (component, [ids >> 4, 0x10 | ids & 15])).collect(),
        })
    }

    /// Each Huffman table that the scan uses, with its id.
    pub fn tables(&self, stream: &[u8]) -> Option<Vec<(u8, Table)>> {
        let mut tables = Vec::new();
        for segment in &self.table_segments {
            let mut body = stream.get(segment.clone())?;
            while let Some((&id, table)) = body.split_first() {
                let (counts, table) = table.split_first_chunk()?;
                let symbols;
                (symbols, body) = table.split_at_checked(counts.iter().map(|&count| usize::from(count)).sum())?;
                tables.retain(|(earlier, _)| *earlier != id);
                tables.push((id, (counts, symbols)));
            }
        }
        tables.retain(|(id, _)| self.blocks.iter().any(|(_, used)| used.contains(id)));
        tables.into_iter().map(|(id, (counts, symbols))| Some((id, Table::new(id > 15, counts, symbols)?))).collect()
    }

    pub fn rows(&self) -> usize {
        self.height.div_ceil(self.unit[1])
    }

    pub fn units_per_row(&self) -> usize {
        self.width.div_ceil(self.unit[0])
    }

    /// The first line of pixels in a row of units, or the height if that row is past the last.
    pub fn top_of(&self, row: usize) -> usize {
        self.height.min(row * self.unit[1])
    }

    /// With restarts, a band can start only at a row that begins with one.
    pub fn rows_between_entries(&self) -> usize {
        let aligned = |rows: &usize| (rows * self.units_per_row()).is_multiple_of(self.restart_interval);
        (1..=self.restart_interval).find(aligned).unwrap_or(1)
    }

    pub fn set_height(&self, file: &mut [u8], height: usize) {
        file[self.height_at..][..2].copy_from_slice(&(height as u16).to_be_bytes());
    }
}
