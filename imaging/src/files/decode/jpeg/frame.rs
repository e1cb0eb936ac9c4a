//! A JPEG's frame header: its size and components.

use crate::files::decode::DecodeError;
use crate::files::decode::PhotoFormat::Jpeg;
use crate::files::decode::checks::check_size;

#[derive(Default)]
pub struct Frame<'a> {
    pub width: u32,
    pub height: u32,
    /// Id, sampling factors and table of each.
    pub components: &'a [[u8; 3]],
    pub is_progressive: bool,
}

impl<'a> Frame<'a> {
    pub fn read(marker: u8, body: &'a [u8]) -> Result<Self, DecodeError> {
        let [precision, h0, h1, w0, w1, _count, components @ ..] = body else {
            return Err(Jpeg.corrupt("its frame header is too short"));
        };
        let components: &[[u8; 3]] = components.as_chunks().0;
        if *precision != 8 {
            return Err(Jpeg.variant(format!("{precision}-bit samples")));
        }
        if !matches!(components.len(), 1 | 3 | 4) {
            return Err(Jpeg.variant(format!("{} channels", components.len())));
        }
        // The decoder garbles channels that are finer than the first.
        let factors = |shift: u8| components.iter().map(move |[_, both, _]| both >> shift & 15);
        let is_usual = |shift| factors(shift).all(u8::is_power_of_two) && factors(shift).max() == factors(shift).next();
        if !is_usual(0) || !is_usual(4) {
            return Err(Jpeg.variant("unusual chroma subsampling"));
        }
        let width = u16::from_be_bytes([*w0, *w1]).into();
        let height = u16::from_be_bytes([*h0, *h1]).into();
        check_size(Jpeg, width, height)?;
        Ok(Self { width, height, components, is_progressive: marker == 0xc2 })
    }

    /// In bytes. A progressive picture is held as coefficients until its last scan.
    pub fn least_memory(&self) -> usize {
        let count = self.components.len();
        let blocks: usize = (0..count).filter_map(|index| self.units(Some(index))).sum();
        self.width as usize * self.height as usize * count.max(3) + if self.is_progressive { 128 * blocks } else { 0 }
    }

    /// Coded units in a scan of one component, or else of several.
    pub fn units(&self, alone: Option<usize>) -> Option<usize> {
        let along = |pixels: u32, shift: u8| {
            let factor = |index: usize| Some(u32::from(self.components.get(index)?[1] >> shift & 15));
            Some((pixels * alone.map_or(Some(1), factor)?).div_ceil(8 * factor(0)?) as usize)
        };
        Some(along(self.width, 4)? * along(self.height, 0)?)
    }
}
