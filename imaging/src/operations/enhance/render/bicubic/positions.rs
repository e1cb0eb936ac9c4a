//! Where the filter reads, and with which coefficients.

/// The most pixels read at once. Shorter runs wait more for memory. A warp has knots for up to 496.
pub const SPAN: usize = 448;
/// Positions are resolved to one in this many parts of a pixel.
pub const PHASES: u32 = 64;

/// Catmull-Rom coefficients in 64ths for each phase.
pub static COEFFICIENTS: [[i8; 4]; PHASES as usize] = {
    const fn rounded(coefficient: f32) -> i8 {
        (coefficient * 32.0).round() as i8
    }
    let mut coefficients = [[0; 4]; PHASES as usize];
    let mut phase = 0;
    while phase < PHASES as usize {
        let t = phase as f32 / PHASES as f32;
        let (a, d) = (rounded(-t * (1.0 - t) * (1.0 - t)), rounded(-t * t * (1.0 - t)));
        // The inner coefficients take up the rounding, so that flat areas and ramps stay exact.
        let c = phase as i8 + a - 2 * d;
        coefficients[phase] = [a, 64 - c - a - d, c, d];
        phase += 1;
    }
    coefficients
};

/// Where each pixel's 4x4 block starts in the source, in phases. A block's last row is not the source's.
pub struct Positions {
    pub across: [u32; SPAN],
    pub down: [u32; SPAN],
}

impl Positions {
    /// In bytes, for rows of `stride`.
    #[inline(always)]
    pub fn start(&self, i: usize, stride: usize) -> u32 {
        (self.down[i] / PHASES).wrapping_mul(stride as u32).wrapping_add((self.across[i] / PHASES).wrapping_mul(3))
    }

    #[inline(always)]
    pub fn starts(&self, stride: usize) -> [u32; SPAN] {
        let mut starts = [0; SPAN];
        starts.iter_mut().enumerate().for_each(|(i, start)| *start = self.start(i, stride));
        starts
    }
}
