//! A video codec's planes, and their conversion from YCbCr to RGB.

/// The shares of red and of blue in luma, by each standard.
const BT_601: (f32, f32) = (0.299, 0.114);
const BT_709: (f32, f32) = (0.2126, 0.0722);
const BT_2020: (f32, f32) = (0.2627, 0.0593);
const DISPLAY_P3: (f32, f32) = (0.229, 0.0793);
const FCC: (f32, f32) = (0.30, 0.11);
const SMPTE_240: (f32, f32) = (0.212, 0.087);

/// How to read a picture's samples, in the code points of ITU-T H.273.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Signal {
    pub primaries: u8,
    pub transfer: u8,
    pub matrix: u8,
    pub is_full_range: bool,
}

impl Signal {
    pub const UNSPECIFIED: u8 = 2;
    /// Not a matrix of H.273: it asks for luma alone.
    pub const GREY: u8 = 255;
    const IDENTITY: u8 = 0;

    /// The weights of luma, blue and red difference in each of red, green and blue.
    fn weights(self) -> [[f32; 3]; 3] {
        let (red, blue) = match self.matrix {
            Self::GREY => return [[1.0, 0.0, 0.0]; 3],
            Self::IDENTITY => return [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]],
            8 => return [[1.0, -1.0, 1.0], [1.0, 1.0, 0.0], [1.0, -1.0, -1.0]],
            1 => BT_709,
            4 => FCC,
            7 => SMPTE_240,
            9 | 10 => BT_2020,
            12 if self.primaries == 1 => BT_709,
            12 if self.primaries == 9 => BT_2020,
            12 if self.primaries == 12 => DISPLAY_P3,
            _ => BT_601,
        };
        let (to_red, to_blue, green) = (2.0 - 2.0 * red, 2.0 - 2.0 * blue, 1.0 - red - blue);
        [[1.0, 0.0, to_red], [1.0, -to_blue * blue / green, -to_red * red / green], [1.0, to_blue, 0.0]]
    }
}

impl Default for Signal {
    /// What a stream that says nothing means: BT.601 in sRGB, and by the HEVC standard a limited range.
    fn default() -> Self {
        let unspecified = Self::UNSPECIFIED;
        Self { primaries: unspecified, transfer: unspecified, matrix: unspecified, is_full_range: false }
    }
}

pub struct Plane {
    pub samples: Vec<u16>,
    pub stride: usize,
}

pub struct Picture {
    pub width: usize,
    pub height: usize,
    pub depth: u8,
    pub luma: Plane,
    /// Absent in a grey picture.
    pub chroma: Option<[Plane; 2]>,
    /// Whether chroma has half the samples across, and half down.
    pub is_halved: (bool, bool),
    /// What the codec's own headers say.
    pub signal: Signal,
}

impl Picture {
    pub fn rows(&self, mut signal: Signal) -> Rows<'_> {
        if self.chroma.is_none() {
            signal.matrix = Signal::GREY;
        }
        let (step, top) = (2_f32.powi(i32::from(self.depth) - 8), 2_f32.powi(self.depth.into()) - 1.0);
        let luma = if signal.is_full_range { (0.0, top) } else { (16.0 * step, 219.0 * step) };
        let chroma = match signal {
            Signal { matrix: Signal::IDENTITY, .. } => luma,
            Signal { is_full_range: true, .. } => (128.0 * step, top),
            _ => (128.0 * step, 224.0 * step),
        };
        let [(y0, y_span), (c0, c_span)] = [luma, chroma];
        let weights = signal.weights().map(|[y, cb, cr]| {
            let [y, cb, cr] = [y / y_span, cb / c_span, cr / c_span].map(|weight| weight * 65535.0);
            [y, cb, cr, 0.5 - y * y0 - (cb + cr) * c0]
        });
        let chroma = [vec![0.0; self.width + 1], vec![0.0; self.width + 1]];
        Rows { picture: self, weights, chroma, blended: Vec::new(), rgb: vec![[0; 3]; self.width] }
    }
}

/// Converts a picture one row at a time.
pub struct Rows<'a> {
    picture: &'a Picture,
    /// For each of red, green and blue: three weights and an offset.
    weights: [[f32; 4]; 3],
    chroma: [Vec<f32>; 2],
    blended: Vec<f32>,
    rgb: Vec<[u16; 3]>,
}

impl Rows<'_> {
    /// Row `y` as 16-bit RGB.
    pub fn rgb(&mut self, y: usize) -> &[u16] {
        self.spread_chroma(y);
        let luma = &self.picture.luma;
        let samples = luma.samples[y * luma.stride..].iter().zip(&self.chroma[0]).zip(&self.chroma[1]);
        for (pixel, ((&luma, cb), cr)) in self.rgb.iter_mut().zip(samples) {
            *pixel = self.weights.map(|w| (w[0] * f32::from(luma) + w[1] * cb + w[2] * cr + w[3]) as u16);
        }
        self.rgb.as_flattened()
    }

    /// Brings chroma to full resolution, bilinearly.
    fn spread_chroma(&mut self, y: usize) {
        let Picture { width, height, is_halved: (across, down), .. } = *self.picture;
        let (near, far) = match (down, y % 2) {
            (false, _) => (y, y),
            (true, 0) => (y / 2, (y / 2).saturating_sub(1)),
            (true, _) => (y / 2, (y / 2 + 1).min(height.div_ceil(2) - 1)),
        };
        let length = if across { width.div_ceil(2) } else { width };
        for (plane, full) in self.picture.chroma.iter().flatten().zip(&mut self.chroma) {
            let [near, far] = [near, far].map(|row| &plane.samples[row * plane.stride..][..length]);
            let blended = &mut self.blended;
            blended.clear();
            blended.extend(near.iter().zip(far).map(|(&a, &b)| 0.75 * f32::from(a) + 0.25 * f32::from(b)));
            if across {
                (full[0], full[2 * length - 1]) = (blended[0], blended[length - 1]);
                for (pair, ends) in full[1..].as_chunks_mut().0.iter_mut().zip(blended.windows(2)) {
                    *pair = [0.75 * ends[0] + 0.25 * ends[1], 0.25 * ends[0] + 0.75 * ends[1]];
                }
            } else {
                full[..length].copy_from_slice(blended);
            }
        }
    }
}
