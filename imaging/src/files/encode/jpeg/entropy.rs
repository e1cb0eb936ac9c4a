//! Writes quantised blocks as Huffman codes.

use super::tables::{HUFFMAN, Huffman};
use super::transform::{Quantised, UNITS};

/// The symbols that end a block early, and that stand for sixteen zeros.
const END_OF_BLOCK: usize = 0x00;
const SIXTEEN_ZEROS: usize = 0xf0;
/// No run takes more bytes than this, since a value and its code take less than four.
const MOST_BYTES: usize = UNITS * 6 * 64 * 4;

/// The coded data from one restart marker to the next.
pub struct Scan {
    bytes: Vec<u8>,
    /// One run's bytes, before they are escaped.
    run: Box<[u8; MOST_BYTES]>,
    /// The bits that do not yet fill a byte, and their number.
    pending: (u64, u32),
    /// The mean of each component's last block.
    means: [i32; 3],
}

impl Scan {
    pub fn new() -> Self {
        Self { bytes: Vec::new(), run: Box::new([0; _]), pending: (0, 0), means: [0; 3] }
    }

    /// The first `units` lanes of a run.
    #[inline(always)]
    pub fn write(&mut self, blocks: &[Quantised; 6], units: usize) {
        let (tables, (word, count)) = (&*HUFFMAN, self.pending);
        let mut bits = Bits { bytes: &mut self.run, length: 0, word, count };
        for lane in 0..units.min(UNITS) {
            for (index, block) in blocks.iter().enumerate() {
                let ([dc, ac], mean) = (&tables[index / 4], block.values[0][lane]);
                bits.value(dc, 0, mean - std::mem::replace(&mut self.means[index.saturating_sub(3)], mean));
                bits.frequencies(ac, block, lane);
            }
        }
        self.pending = (bits.word, bits.count);
        escape(&bits.bytes[..bits.length], &mut self.bytes);
    }

    /// The last byte is filled with ones.
    pub fn finish(mut self) -> Vec<u8> {
        if let (word, count @ 1..) = self.pending {
            escape(&[(word << (8 - count)) as u8 | 0xff >> count], &mut self.bytes);
        }
        self.bytes
    }
}

struct Bits<'a> {
    bytes: &'a mut [u8; MOST_BYTES],
    length: usize,
    /// Its lowest `count` bits come next.
    word: u64,
    count: u32,
}

impl Bits<'_> {
    /// All of a block but its mean.
    #[inline(always)]
    fn frequencies(&mut self, table: &Huffman, block: &Quantised, lane: usize) {
        let mut ahead = u64::from(block.nonzero[1][lane]) << 32 | u64::from(block.nonzero[0][lane] & !1);
        let mut last = 0;
        while ahead != 0 {
            let at = ahead.trailing_zeros() as usize;
            let mut zeros = at - last - 1;
            while zeros >= 16 {
                self.push(table.codes[SIXTEEN_ZEROS]);
                zeros -= 16;
            }
            self.value(table, zeros, block.values[at][lane]);
            (ahead, last) = (ahead & (ahead - 1), at);
        }
        if last < 63 {
            self.push(table.codes[END_OF_BLOCK]);
        }
    }

    #[inline(always)]
    fn value(&mut self, table: &Huffman, zeros: usize, value: i32) {
        let size = 32 - value.unsigned_abs().leading_zeros();
        let (code, length) = table.codes[(zeros << 4 | size as usize) % 256];
        // A negative value is written one less, without its sign.
        self.push((code | (value + (value >> 31)) as u32 & ((1 << size) - 1), length));
    }

    /// Storing a whole word each time is quicker than asking whether it is full.
    #[inline(always)]
    fn push(&mut self, (code, length): (u32, u32)) {
        self.word = self.word << length | u64::from(code);
        self.count += length;
        self.bytes[self.length..][..8].copy_from_slice(&(self.word << (64 - self.count)).to_be_bytes());
        self.length += self.count as usize / 8;
        self.count %= 8;
    }
}

/// A zero follows each byte that could be taken for the start of a marker.
fn escape(bytes: &[u8], out: &mut Vec<u8>) {
    let mut from = 0;
    for at in memchr::memchr_iter(0xff, bytes) {
        out.extend(&bytes[from..=at]);
        out.push(0);
        from = at + 1;
    }
    out.extend(&bytes[from..]);
}
