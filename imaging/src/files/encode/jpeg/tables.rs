//! The tables of the JPEG standard's Annex K (ITU-T T.81), which nearly every encoder uses: luma's, then chroma's.

use std::sync::LazyLock;

/// What each frequency of a block is divided by, row by row.
pub type Steps = [u8; 64];

#[rustfmt::skip]
const AT_QUALITY_50: [Steps; 2] = [
    [
        16, 11, 10, 16,  24,  40,  51,  61,    12, 12, 14, 19,  26,  58,  60, 55,
        14, 13, 16, 24,  40,  57,  69,  56,    14, 17, 22, 29,  51,  87,  80, 62,
        18, 22, 37, 56,  68, 109, 103,  77,    24, 35, 55, 64,  81, 104, 113, 92,
        49, 64, 78, 87, 103, 121, 120, 101,    72, 92, 95, 98, 112, 100, 103, 99,
    ],
    [
        17, 18, 24, 47,  99,  99,  99,  99,    18, 21, 26, 66,  99,  99,  99, 99,
        24, 26, 56, 99,  99,  99,  99,  99,    47, 66, 99, 99,  99,  99,  99, 99,
        99, 99, 99, 99,  99,  99,  99,  99,    99, 99, 99, 99,  99,  99,  99, 99,
        99, 99, 99, 99,  99,  99,  99,  99,    99, 99, 99, 99,  99,  99,  99, 99,
    ],
];

/// Scaled as libjpeg scales them, so that a quality means what it does in other programs.
pub fn quantisation(quality: u8) -> [Steps; 2] {
    let quality = u32::from(quality.clamp(1, 100));
    let percent = if quality < 50 { 5000 / quality } else { 200 - 2 * quality };
    AT_QUALITY_50.map(|steps| steps.map(|step| ((u32::from(step) * percent + 50) / 100).clamp(1, 255) as u8))
}

/// The frequencies in the order in which they are written.
pub const ZIGZAG: [usize; 64] = [
    0, 1, 8, 16, 9, 2, 3, 10, 17, 24, 32, 25, 18, 11, 4, 5, 12, 19, 26, 33, 40, 48, 41, 34, 27, 20, 13, 6, 7, 14, 21,
    28, 35, 42, 49, 56, 57, 50, 43, 36, 29, 22, 15, 23, 30, 37, 44, 51, 58, 59, 52, 45, 38, 31, 39, 46, 53, 60, 61, 54,
    47, 55, 62, 63,
];

/// A symbol's high half counts the zeros before a value, and its low half the value's bits.
pub struct Huffman {
    /// How many codes have each length, from 1 to 16.
    pub counts: [u8; 16],
    pub symbols: Vec<u8>,
    /// For each symbol, its code followed by a zero for each of the value's bits, and the length of that.
    pub codes: [(u32, u32); 256],
}

/// The table for a block's mean (DC), and that for its other frequencies (AC).
pub static HUFFMAN: LazyLock<[[Huffman; 2]; 2]> = LazyLock::new(|| {
    let dc = |counts| Huffman::new(counts, (0..12).collect());
    // The symbols with the longest codes follow the listed ones, in rising order.
    let ac = |counts, listed: &[u8]| {
        let rest = (0..=255).filter(|symbol| (1..=10).contains(&(symbol & 15)) && !listed.contains(symbol));
        Huffman::new(counts, listed.iter().copied().chain(rest).collect())
    };
    let luma = [
        0x01, 0x02, 0x03, 0x00, 0x04, 0x11, 0x05, 0x12, 0x21, 0x31, 0x41, 0x06, 0x13, 0x51, 0x61, 0x07, 0x22, 0x71,
        0x14, 0x32, 0x81, 0x91, 0xa1, 0x08, 0x23, 0x42, 0xb1, 0xc1, 0x15, 0x52, 0xd1, 0xf0, 0x24, 0x33, 0x62, 0x72,
        0x82,
    ];
    let chroma = [
        0x00, 0x01, 0x02, 0x03, 0x11, 0x04, 0x05, 0x21, 0x31, 0x06, 0x12, 0x41, 0x51, 0x07, 0x61, 0x71, 0x13, 0x22,
        0x32, 0x81, 0x08, 0x14, 0x42, 0x91, 0xa1, 0xb1, 0xc1, 0x09, 0x23, 0x33, 0x52, 0xf0, 0x15, 0x62, 0x72, 0xd1,
        0x0a, 0x16, 0x24, 0x34, 0xe1, 0x25, 0xf1,
    ];
    [
        [
            dc([0, 1, 5, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0]),
            ac([0, 2, 1, 3, 3, 2, 4, 3, 5, 5, 4, 4, 0, 0, 1, 125], &luma),
        ],
        [
            dc([0, 3, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0]),
            ac([0, 2, 1, 2, 4, 4, 3, 4, 7, 5, 4, 4, 0, 1, 2, 119], &chroma),
        ],
    ]
});

impl Huffman {
    fn new(counts: [u8; 16], symbols: Vec<u8>) -> Self {
        let lengths = (1..).zip(counts).flat_map(|(length, count)| std::iter::repeat_n(length, count.into()));
        // Each code is the first 16-bit number that begins with no earlier code, cut to its length.
        let (mut codes, mut free) = ([(0, 0); 256], 0_u32);
        for (length, &symbol) in lengths.zip(&symbols) {
            let size = u32::from(symbol & 15);
            codes[usize::from(symbol)] = (free >> (16 - length) << size, length + size);
            free += 1 << (16 - length);
        }
        Self { counts, symbols, codes }
    }
}
