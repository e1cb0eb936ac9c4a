//! The size and shape in which a provider is sent a photo and asked for its result.

/// Models work in blocks of this many pixels.
const BLOCK: f64 = 16.0;

/// Below about a megapixel, models draw badly or refuse.
const LEAST_PIXELS: f64 = 1_048_576.0;

/// About 2048 by 2048, the size that vendors call 2K.
pub const MEGAPIXELS_2K: f64 = 4.0;
/// A frame of fewer is asked for as 1K. It leaves a margin above [`LEAST_PIXELS`].
pub const MOST_MEGAPIXELS_1K: f64 = 1.2;

/// A longer photo is padded to this shape. A panorama is well within it.
pub const LONGEST_SHAPE: f64 = 3.0;

/// What a frame is chosen for.
#[derive(Clone, Copy)]
pub struct Subject {
    pub width: usize,
    pub height: usize,
    /// A viewer sees only a small part of one at a time, so it is worth more pixels.
    pub panorama: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub width: usize,
    pub height: usize,
    /// Its shape, such as 4 to 3, for a provider that takes only named shapes.
    pub ratio: Option<(u32, u32)>,
}

impl Subject {
    /// Its own shape, or the nearest that is at most `longest` times as long as it is broad.
    pub fn own_shape(self, longest: f64, megapixels: f64) -> Frame {
        let aspect = self.aspect().clamp(1.0 / longest, longest);
        let down = ((self.pixels(megapixels) / aspect).sqrt() / BLOCK).floor();
        let across = (down * aspect).round().clamp((down / longest).ceil(), (down * longest).floor());
        Frame { width: (across * BLOCK) as usize, height: (down * BLOCK) as usize, ratio: None }
    }

    /// The named shape that needs the least padding.
    pub fn nearest_shape(self, ratios: &[(u32, u32)], megapixels: f64) -> Frame {
        let aspect = |(width, height): (u32, u32)| f64::from(width) / f64::from(height);
        let off = |ratio: (u32, u32)| (aspect(ratio) / self.aspect()).ln().abs();
        let nearest = ratios.iter().copied().min_by(|&one, &other| off(one).total_cmp(&off(other)));
        let (across, down) = nearest.unwrap_or((1, 1));
        // Whole multiples, so that the frame is exactly the shape it is named.
        let unit = (self.pixels(megapixels) / f64::from(across * down)).sqrt() as usize;
        Frame { width: unit * across as usize, height: unit * down as usize, ratio: nearest }
    }

    fn aspect(self) -> f64 {
        self.width as f64 / self.height as f64
    }

    /// More than the photo has would cost more and be scaled away.
    fn pixels(self, megapixels: f64) -> f64 {
        ((self.width * self.height) as f64).max(LEAST_PIXELS).min(megapixels * 1e6)
    }
}

impl Frame {
    pub fn aspect(self) -> f64 {
        self.width as f64 / self.height as f64
    }

    pub fn megapixels(self) -> f64 {
        (self.width * self.height) as f64 / 1e6
    }

    pub fn ratio_name(self) -> Option<String> {
        self.ratio.map(|(across, down)| format!("{across}:{down}"))
    }

    /// The largest size at which a picture fits inside.
    pub fn fit(self, width: usize, height: usize) -> (usize, usize) {
        let scale = (self.width as f64 / width as f64).min(self.height as f64 / height as f64);
        let scaled = |length: usize| ((length as f64 * scale).round() as usize).max(1);
        (scaled(width), scaled(height))
    }
}
