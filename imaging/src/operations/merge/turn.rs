//! Quarter turns, for a frame that lies another way than the rest because the camera's tilt sensor flipped.

use super::align::{Grey, Registration};
use crate::analysis::preview::Preview;
use crate::files::decode::orient::upright;
use crate::operations::regions::Polygon;
use crate::pixels::{Image, Plane};

/// Frames are compared in this many cells on their long and short sides.
const SIDES: [usize; 2] = [64, 48];
/// A frame is turned only if it then correlates this well with another.
const LEAST_LIKENESS: f32 = 0.35;

/// So many quarters clockwise.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Turn(usize);

impl Turn {
    pub const NONE: Self = Self(0);
    pub const SOME: [Self; 3] = [Self(1), Self(2), Self(3)];

    pub fn back(self) -> Self {
        Self((4 - self.0) % 4)
    }

    pub fn size(self, [width, height]: [usize; 2]) -> [usize; 2] {
        if self.0.is_multiple_of(2) { [width, height] } else { [height, width] }
    }

    pub fn image(self, image: Image, threads: usize) -> Image {
        /// The EXIF orientation that calls for each turn.
        const ORIENTATIONS: [u8; 4] = [1, 6, 3, 8];
        upright(image, ORIENTATIONS[self.0], threads)
    }

    pub fn plane(self, plane: &Plane) -> Plane {
        let quarter = |it: Plane, _| Plane::from_fn(it.height, it.width, |x, y| it[(y, it.height - 1 - x)]);
        (0..self.0).fold(plane.clone(), quarter)
    }

    pub fn outline(self, outline: &Polygon) -> Polygon {
        outline.projected(|point| (0..self.0).fold(point, |[x, y], _| [1.0 - y, x]))
    }

    /// The turn that makes frame `odd` of these sizes lie as another does, if any.
    pub fn to_fit(odd: usize, previews: &[Preview], sizes: &[[usize; 2]]) -> Option<Self> {
        let small = |preview: &Preview| {
            preview.grey().block_means(Self(usize::from(preview.width < preview.height)).size(SIDES))
        };
        let others: Vec<_> =
            (0..sizes.len()).filter(|&i| i != odd).map(|i| (sizes[i], Grey::of(small(&previews[i])))).collect();
        let own = small(&previews[odd]);
        let likeness = |turn: Self| {
            let turned = Grey::of(turn.plane(&own));
            let fitting = others
                .iter()
                .filter(|(size, it)| *size == turn.size(sizes[odd]) && it.plane.width == turned.plane.width);
            fitting.map(|(_, other)| Registration::between(&turned, other).correlation).fold(0.0, f32::max)
        };
        let (best, turn) =
            Self::SOME.map(|turn| (likeness(turn), turn)).into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        (best >= LEAST_LIKENESS).then_some(turn)
    }
}
