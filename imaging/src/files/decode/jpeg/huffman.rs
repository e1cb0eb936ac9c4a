//! Steps over the codes of a baseline JPEG, and writes a few.

use std::ops::Range;

/// Codes up to this long are found with one look-up.
const QUICK_BITS: usize = 12;
/// Reading one block never looks further ahead than this many bytes.
const LONGEST_BLOCK: usize = 320;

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
    /// For AC, all the codes that one look-up can see, as one step.
    strides: [Step; 1 << QUICK_BITS],
    /// By the next 16 bits.
    full: Vec<Step>,
    /// The code of each symbol up to 11, and its length.
    codes: [Option<(u64, u32)>; 12],
}

impl Table {
    /// From a DHT segment's count of codes of each length, and their symbols.
    pub fn new(is_ac: bool, counts: &[u8; 16], symbols: &[u8]) -> Option<Self> {
        let (mut full, mut codes) = (Vec::with_capacity(1 << 16), [None; 12]);
        let lengths = (1..).zip(counts).flat_map(|(bits, &n)| std::iter::repeat_n(bits, n.into()));
        for (length, &symbol) in lengths.zip(symbols) {
            let count = match (is_ac, symbol) {
                (false, 0..=11) => symbol,
                (true, 0) => END,
                (true, _) if symbol == 0xf0 || symbol & 15 > 0 => (symbol >> 4) + 1,
                _ => return None,
            };
            if let Some(code) = codes.get_mut(usize::from(symbol)) {
                *code = Some((full.len() as u64 >> (16 - length), length.into()));
            }
            let step = Step { bits: length + (symbol & 15), count };
            full.extend(std::iter::repeat_n(step, 1 << (16 - length)));
        }
        if full.len() >= 1 << 16 {
            return None;
        }
        full.resize(1 << 16, Step::default());
        let short: usize = (0..QUICK_BITS).map(|i| usize::from(counts[i]) << (QUICK_BITS - 1 - i)).sum();
        let quick = |i: usize| if i < short { full[i << (16 - QUICK_BITS)] } else { Step::default() };
        let quick = std::array::from_fn(quick);
        Some(Self { strides: std::array::from_fn(|bits| stride(&quick, bits)), quick, full, codes })
    }

    /// Writes as much of a change of mean as this DC table has a code for, and returns how much that is.
    pub fn write_change(&self, wanted: i16, out: &mut Bits) -> Option<i16> {
        let needed = 16 - wanted.unsigned_abs().leading_zeros();
        let (size, (code, length)) = (0..=needed).rev().find_map(|size| Some((size, self.codes[size as usize]?)))?;
        let most = (1 << size) - 1;
        let change = wanted.clamp(-most, most);
        out.push(code << size | ((change - i16::from(change < 0)) & most) as u64, length + size);
        Some(change)
    }

    pub fn write_end_of_block(&self, out: &mut Bits) -> Option<()> {
        self.codes[0].map(|(code, length)| out.push(code, length))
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

/// Joins the codes that lie wholly within `bits`, up to the end of a block.
fn stride(quick: &[Step; 1 << QUICK_BITS], bits: usize) -> Step {
    let mut total = quick[bits];
    while (1..QUICK_BITS).contains(&total.bits.into()) && total.count < 32 {
        let next = quick[(bits << total.bits) % (1 << QUICK_BITS)];
        if next.bits == 0 || usize::from(total.bits + next.bits) > QUICK_BITS {
            break;
        }
        total = Step { bits: total.bits + next.bits, count: total.count + next.count };
    }
    total
}

/// A scan's data without its byte stuffing.
pub struct Scan {
    bytes: Vec<u8>,
}

impl Scan {
    /// `None` if it holds a marker.
    pub fn new(stuffed: &[u8]) -> Option<Self> {
        let (mut bytes, mut from) = (Vec::with_capacity(stuffed.len() + LONGEST_BLOCK), 0);
        for at in memchr::memchr_iter(0xff, stuffed) {
            if stuffed.get(at + 1) != Some(&0) {
                return None;
            }
            bytes.extend(&stuffed[from..=at]);
            from = at + 2;
        }
        bytes.extend(&stuffed[from..]);
        bytes.extend([0; LONGEST_BLOCK]);
        Some(Self { bytes })
    }

    pub fn bits(&self) -> usize {
        (self.bytes.len() - LONGEST_BLOCK) * 8
    }

    /// At least 57 bits from `bit` on, at the top of a word.
    #[inline(always)]
    fn window(&self, bit: usize) -> Option<u64> {
        Some(u64::from_be_bytes(*self.bytes.get(bit / 8..)?.first_chunk()?) << (bit % 8))
    }

    /// Steps `bit` over one block, and `mean` from the component's last block to this one.
    #[inline(always)]
    pub fn skip(&self, bit: &mut usize, mean: &mut i16, [dc, ac]: [&Table; 2]) -> Option<()> {
        let mut window = self.window(*bit)?;
        let step = dc.step(window)?;
        let range = (1 << step.count) - 1;
        let value = (window >> (64 - step.bits)) as i16 & range;
        *mean += if value > range / 2 { value } else { value - range };
        // No 8-bit picture has a wider one.
        if !(-1024..1024).contains(mean) {
            return None;
        }

        let (mut used, mut coefficient) = (step.bits, 1);
        window <<= used;
        while coefficient < 64 {
            if used > 57 - 16 {
                *bit += usize::from(used);
                (window, used) = (self.window(*bit)?, 0);
            }
            // A block that is full has no end mark, so a stride must not run on past its last coefficient.
            let stride = ac.strides[(window >> (64 - QUICK_BITS)) as usize];
            let fits = stride.bits > 0 && coefficient + stride.count % END < 64;
            let step = if fits { stride } else { ac.step(window)? };
            window <<= step.bits;
            used += step.bits;
            coefficient += step.count;
        }
        *bit += usize::from(used);
        (coefficient == 64 || coefficient > END).then_some(())
    }

    pub fn copy(&self, bits: Range<usize>, out: &mut Bits) -> Option<()> {
        for bit in bits.clone().step_by(56) {
            let count = (bits.end - bit).min(56) as u32;
            out.push(self.window(bit)? >> (64 - count), count);
        }
        Some(())
    }
}

/// A scan that is being written.
pub struct Bits {
    bytes: Vec<u8>,
    /// The bits that do not yet fill a byte, and their number.
    pending: u64,
    count: u32,
}

impl Bits {
    pub fn with_capacity(bytes: usize) -> Self {
        Self { bytes: Vec::with_capacity(bytes + 16), pending: 0, count: 0 }
    }

    /// Pads the scan to a whole byte, and appends it as a file holds it.
    pub fn stuff_into(mut self, file: &mut Vec<u8>) {
        self.push(0x7f, 7);
        file.reserve(self.bytes.len() + self.bytes.len() / 64);
        let mut from = 0;
        for at in memchr::memchr_iter(0xff, &self.bytes) {
            file.extend(&self.bytes[from..=at]);
            file.push(0);
            from = at + 1;
        }
        file.extend(&self.bytes[from..]);
    }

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
