//! Finds where each block of a baseline JPEG lies in its scan, and writes blocks out as a new scan.

/// Codes up to this long are found with one look-up.
const QUICK_BITS: usize = 11;
/// Reading one block never looks further ahead than this many bytes.
const LONGEST_BLOCK: usize = 320;

/// The body of a DHT segment for DC table 0, in which each size's code is the size in four bits.
pub const PLAIN_DC_TABLE: [u8; 29] =
    [0, 0, 0, 0, 12, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11];

/// One 8x8 block: its mean, and the bits that hold its other coefficients.
#[derive(Clone, Copy)]
pub struct Block {
    start: u32,
    length: u16,
    mean: i16,
}

/// What one code stands for. All zeros marks bits that are no code.
#[derive(Clone, Copy, Default)]
struct Step {
    /// The length of the code and the value after it.
    bits: u8,
    /// For DC, the length of the value. For AC, the coefficients passed, or `END`.
    count: u8,
}

const END: u8 = 128;

pub struct Table {
    quick: [Step; 1 << QUICK_BITS],
    /// By the next 16 bits.
    full: Vec<Step>,
}

impl Table {
    /// From a DHT segment's count of codes of each length, and their symbols.
    pub fn new(is_ac: bool, counts: &[u8; 16], symbols: &[u8]) -> Option<Self> {
        let mut full = Vec::with_capacity(1 << 16);
        let lengths = (1..).zip(counts).flat_map(|(bits, &n)| std::iter::repeat_n(bits, n.into()));
        for (length, &symbol) in lengths.zip(symbols) {
            let count = match (is_ac, symbol) {
                (false, 0..=11) => symbol,
                (true, 0) => END,
                (true, _) if symbol == 0xf0 || symbol & 15 > 0 => (symbol >> 4) + 1,
                _ => return None,
            };
            let step = Step { bits: length + (symbol & 15), count };
            full.extend(std::iter::repeat_n(step, 1 << (16 - length)));
        }
        if full.len() >= 1 << 16 {
            return None;
        }
        full.resize(1 << 16, Step::default());
        let short: usize = (0..QUICK_BITS).map(|i| usize::from(counts[i]) << (QUICK_BITS - 1 - i)).sum();
        let quick = |i: usize| if i < short { full[i << (16 - QUICK_BITS)] } else { Step::default() };
        Some(Self { quick: std::array::from_fn(quick), full })
    }

    #[inline(always)]
    fn step(&self, window: u64) -> Option<Step> {
        let step = self.quick[(window >> (64 - QUICK_BITS)) as usize];
        if step.bits > 0 {
            return Some(step);
        }
        Some(self.full[(window >> 48) as usize]).filter(|step| step.bits > 0)
    }
}

/// A scan's data without its byte stuffing and restart markers.
pub struct Scan {
    bytes: Vec<u8>,
    /// The bit at which each restart interval ends.
    pub ends: Vec<usize>,
}

impl Scan {
    pub fn new(stuffed: &[u8]) -> Option<Self> {
        let (mut bytes, mut ends) = (Vec::with_capacity(stuffed.len() + LONGEST_BLOCK), Vec::new());
        let mut from = 0;
        for at in memchr::memchr_iter(0xff, stuffed) {
            bytes.extend(stuffed.get(from..at)?);
            match *stuffed.get(at + 1)? {
                0 => bytes.push(0xff),
                marker if marker == 0xd0 + (ends.len() % 8) as u8 => ends.push(bytes.len() * 8),
                _ => return None,
            }
            from = at + 2;
        }
        bytes.extend(&stuffed[from..]);
        ends.push(bytes.len() * 8);
        bytes.extend([0; LONGEST_BLOCK]);
        u32::try_from(bytes.len() * 8).is_ok().then_some(Self { bytes, ends })
    }

    /// At least 57 bits from `bit` on, at the top of a word.
    #[inline(always)]
    fn window(&self, bit: usize) -> Option<u64> {
        Some(u64::from_be_bytes(*self.bytes.get(bit / 8..)?.first_chunk()?) << (bit % 8))
    }

    /// Steps `bit` over one block, and `mean` from the component's last block to this one.
    #[inline(always)]
    pub fn skip(&self, bit: &mut usize, mean: &mut i16, [dc, ac]: [&Table; 2]) -> Option<Block> {
        let mut window = self.window(*bit)?;
        let step = dc.step(window)?;
        let range = (1 << step.count) - 1;
        let value = (window >> (64 - step.bits)) as i16 & range;
        *mean += if value > range / 2 { value } else { value - range };
        // Any wider, and the step between two blocks might not be expressible.
        if !(-1024..1024).contains(mean) {
            return None;
        }

        let start = *bit + usize::from(step.bits);
        let (mut used, mut coefficient) = (step.bits, 1);
        window <<= used;
        while coefficient < 64 {
            if used > 57 - 16 {
                *bit += usize::from(used);
                (window, used) = (self.window(*bit)?, 0);
            }
            let step = ac.step(window)?;
            window <<= step.bits;
            used += step.bits;
            coefficient += step.count;
        }
        *bit += usize::from(used);
        let block = Block { start: start as u32, length: (*bit - start) as u16, mean: *mean };
        (coefficient == 64 || coefficient > END).then_some(block)
    }

    /// Appends a scan of these blocks, each with its component, coded with [`PLAIN_DC_TABLE`].
    pub fn write(&self, blocks: impl Iterator<Item = (Block, usize)>, file: &mut Vec<u8>) -> Option<()> {
        let mut out = Bits::default();
        let mut means = [0; 3];
        for (block, component) in blocks {
            let change = block.mean - std::mem::replace(&mut means[component], block.mean);
            let size = 16 - change.unsigned_abs().leading_zeros();
            let value = (change - i16::from(change < 0)) as u64 & ((1 << size) - 1);
            out.push(u64::from(size) << size | value, 4 + size);
            let (mut bit, mut left) = (block.start as usize, u32::from(block.length));
            while left > 0 {
                let count = left.min(56);
                out.push(self.window(bit)? >> (64 - count), count);
                (bit, left) = (bit + 56, left - count);
            }
        }
        out.push(0x7f, 7);
        let mut from = 0;
        for at in memchr::memchr_iter(0xff, &out.bytes) {
            file.extend(&out.bytes[from..=at]);
            file.push(0);
            from = at + 1;
        }
        file.extend(&out.bytes[from..]);
        Some(())
    }
}

#[derive(Default)]
struct Bits {
    bytes: Vec<u8>,
    /// The bits that do not yet fill a byte, and their number.
    pending: u64,
    count: u32,
}

impl Bits {
    /// Appends from 1 to 56 bits.
    #[inline(always)]
    fn push(&mut self, bits: u64, count: u32) {
        self.pending = self.pending << count | bits;
        self.count += count;
        let whole = self.bytes.len() + self.count as usize / 8;
        self.bytes.extend_from_slice(&(self.pending << (64 - self.count)).to_be_bytes());
        self.bytes.truncate(whole);
        self.count %= 8;
    }
}
