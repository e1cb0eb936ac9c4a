//! Reads what the HEVC decoder keeps to itself: the size it will allocate, and the colour signal.
//!
//! The syntax is that of ITU-T H.265, 7.3.2.2 and E.2.1.

use super::picture::Signal;

pub struct Sps {
    /// Before cropping.
    pub pixels: u64,
    /// Whether it is 4:2:2 or 4:4:4.
    pub has_fine_chroma: bool,
    pub signal: Option<Signal>,
}

impl Sps {
    pub fn read(unit: &[u8]) -> Option<Self> {
        let mut bits = Bits::unescaping(unit.get(2..)?);
        bits.skip(4);
        let sub_layers = bits.take(3)?;
        bits.skip(1 + 96);
        let present: Vec<_> = (0..sub_layers).map(|_| bits.take(2)).collect::<Option<_>>()?;
        bits.skip(if sub_layers > 0 { 2 * (8 - sub_layers) } else { 0 });
        present.iter().for_each(|flags| bits.skip((flags >> 1) * 88 + (flags & 1) * 8));
        bits.skip_numbers(1)?;
        let chroma_format = bits.number()?;
        if chroma_format == 3 {
            bits.skip(1);
        }
        let pixels = bits.number()?.checked_mul(bits.number()?)?;
        let signal = skip_coding_tools(&mut bits, sub_layers).and_then(|()| signal(&mut bits));
        Some(Self { pixels, has_fine_chroma: chroma_format > 1, signal })
    }
}

/// From the conformance window to the end of the fields before the usability information.
fn skip_coding_tools(bits: &mut Bits, sub_layers: u64) -> Option<()> {
    if bits.flag()? {
        bits.skip_numbers(4)?;
    }
    bits.skip_numbers(2)?;
    let order_count_bits = bits.number()? + 4;
    let orderings = if bits.flag()? { sub_layers + 1 } else { 1 };
    bits.skip_numbers(3 * orderings + 6)?;
    if bits.flag()? && bits.flag()? {
        skip_scaling_lists(bits)?;
    }
    bits.skip(2);
    if bits.flag()? {
        bits.skip(8);
        bits.skip_numbers(2)?;
        bits.skip(1);
    }
    skip_reference_sets(bits)?;
    if bits.flag()? {
        let long_term_pictures = bits.number()?;
        bits.skip(long_term_pictures.checked_mul(order_count_bits + 1)?);
    }
    bits.skip(2);
    Some(())
}

fn skip_scaling_lists(bits: &mut Bits) -> Option<()> {
    for (lists, coefficients) in [(6, 16), (6, 64), (6, 65), (2, 65)] {
        for _ in 0..lists {
            let numbers = if bits.flag()? { coefficients } else { 1 };
            bits.skip_numbers(numbers)?;
        }
    }
    Some(())
}

fn skip_reference_sets(bits: &mut Bits) -> Option<()> {
    let mut pictures = 0;
    for set in 0..bits.number()? {
        if set > 0 && bits.flag()? {
            bits.skip(1);
            bits.skip_numbers(1)?;
            let kept = (0..=pictures).map(|_| Some(u64::from(bits.flag()? || bits.flag()?)));
            pictures = kept.sum::<Option<_>>()?;
        } else {
            pictures = bits.number()? + bits.number()?;
            for _ in 0..pictures {
                bits.skip_numbers(1)?;
                bits.skip(1);
            }
        }
    }
    Some(())
}

fn signal(bits: &mut Bits) -> Option<Signal> {
    bits.flag()?.then_some(())?;
    if bits.flag()? && bits.take(8)? == 255 {
        bits.skip(32);
    }
    if bits.flag()? {
        bits.skip(1);
    }
    bits.flag()?.then_some(())?;
    bits.skip(3);
    let mut signal = Signal { is_full_range: bits.flag()?, ..Signal::default() };
    if bits.flag()? {
        [_, signal.primaries, signal.transfer, signal.matrix] = (bits.take(24)? as u32).to_be_bytes();
    }
    Some(signal)
}

struct Bits {
    bytes: Vec<u8>,
    position: u64,
}

impl Bits {
    /// Drops the 3 that follows every pair of zero bytes.
    fn unescaping(escaped: &[u8]) -> Self {
        let kept = (0..escaped.len()).filter(|&at| !escaped[..=at].ends_with(&[0, 0, 3]));
        Self { bytes: kept.map(|at| escaped[at]).collect(), position: 0 }
    }

    fn skip(&mut self, count: u64) {
        self.position = self.position.saturating_add(count);
    }

    fn flag(&mut self) -> Option<bool> {
        let byte = self.bytes.get(usize::try_from(self.position / 8).ok()?)?;
        let bit = byte >> (7 - self.position % 8) & 1;
        self.position += 1;
        Some(bit == 1)
    }

    fn take(&mut self, count: u32) -> Option<u64> {
        (0..count).try_fold(0, |value, _| Some(value << 1 | u64::from(self.flag()?)))
    }

    /// An Exp-Golomb number.
    fn number(&mut self) -> Option<u64> {
        for zeros in 0..32 {
            if self.flag()? {
                return Some((1 << zeros) - 1 + self.take(zeros)?);
            }
        }
        None
    }

    fn skip_numbers(&mut self, count: u64) -> Option<()> {
        (0..count).try_for_each(|_| self.number().map(drop))
    }
}
