//! The finished picture's size, and where each of its points lies in the source.

use super::lens::Lens;
use super::matrix::{IDENTITY, Matrix, product, project};

/// How strongly the crop is drawn to the photo's centre.
const CENTRING: f64 = 1.0;
/// Source pixels kept clear of the crop, for the resampling filter to read.
pub const MARGIN: f64 = 3.0;
/// The crop's search probes an interval at these shares, this many times. Nearer the middle, it narrows faster.
const PROBES: [f64; 2] = [0.45, 0.55];
const SEARCH_ROUNDS: usize = 16;

pub struct Frame {
    pub width: usize,
    pub height: usize,
    /// `None` if finished and source positions are the same.
    pub warp: Option<Warp>,
    /// Whether the left and right edges meet, as in a 360-degree panorama.
    pub wraps: bool,
    /// In radians, clockwise.
    pub roll: f64,
    /// In radians, positive if the camera pointed up.
    pub pitch: f64,
    /// See [`Lens::distortion`].
    pub distortion: f64,
    pub cropped: f64,
    pub held_back: HeldBack,
}

/// What was found and not corrected, in the units of a [`Frame`].
#[derive(Clone, Copy, Default)]
pub struct HeldBack {
    pub roll: f64,
    pub pitch: f64,
    pub distortion: f64,
}

pub struct Warp {
    /// The homography from finished positions to where a perfect lens would have put them, in radii from the centre.
    pub to_ideal: Matrix,
    pub lens: Lens,
    /// The source's centre and half its diagonal, in pixels.
    pub centre: [f64; 2],
    pub radius: f64,
}

impl Warp {
    /// Leaves every position where it is.
    pub const NONE: Self = Self { to_ideal: IDENTITY, lens: Lens::PERFECT, centre: [0.0; 2], radius: 1.0 };
}

impl Frame {
    pub fn whole(width: usize, height: usize, wraps: bool) -> Self {
        let held_back = HeldBack::default();
        Self { width, height, warp: None, wraps, roll: 0.0, pitch: 0.0, distortion: 0.0, cropped: 0.0, held_back }
    }

    /// Positions count from the top left corner, so a pixel's centre is at a half.
    #[inline]
    pub fn source(&self, x: f64, y: f64) -> [f64; 2] {
        let Some(Warp { to_ideal, lens, centre, radius }) = &self.warp else { return [x, y] };
        let [x, y] = lens.distorted(project(to_ideal, [x, y]));
        [centre[0] + x * radius, centre[1] + y * radius]
    }

    /// The view of a camera with a perfect lens, turned by these radians.
    ///
    /// `focal` is in radii. A wrong one changes proportions slightly, never whether verticals end up upright.
    pub fn turned(size: [usize; 2], lens: Lens, [roll, pitch]: [f64; 2], focal: f64) -> Option<Self> {
        let middle = size.map(|side| side as f64 / 2.0);
        let radius = middle[0].hypot(middle[1]);
        let half = middle.map(|pixels| pixels / radius);
        let ((sr, cr), (sp, cp)) = (roll.sin_cos(), pitch.sin_cos());
        let rotation = [[cr, sr * cp, sr * sp], [-sr, cr * cp, cr * sp], [0.0, -sp, cp]];
        let level_to_ideal = product(&[[focal, 0.0, 0.0], [0.0, focal, 0.0], [0.0, 0.0, 1.0]], &rotation);

        let inverse = [0, 1, 2].map(|i| rotation.map(|row| row[i]));
        // Without its barrel the photo's sides bow inwards, and the innermost point of each bounds it.
        let reach = [0, 1].map(|axis| {
            let side =
                (0..=16).map(|i| lens.ideal([half[axis] - MARGIN / radius, half[1 - axis] * f64::from(i) / 16.0]));
            side.map(|[out, _]| out / focal).fold(f64::MAX, f64::min)
        });
        let outline = corners([0.0, 0.0], reach).map(|corner| project(&inverse, corner));
        let kept = |centre, scale: f64| {
            corners(centre, half.map(|half| half * scale)).map(|corner| project(&level_to_ideal, corner))
        };
        let whole = 4.0 * half[0] * half[1];
        // Keep as much of the photo as can be kept, and of equal crops the most central.
        let (centre, scale) = best_inside(&outline, half, |centre, scale| {
            let [x, y] = project(&level_to_ideal, centre);
            area(&kept(centre, scale)) / whole - CENTRING * ((x / half[0]).powi(2) + (y / half[1]).powi(2))
        })?;
        let share = area(&bent(kept(centre, scale), lens)) / whole;
        // As many pixels come out as were kept, so none is invented.
        let size = middle.map(|half| (2.0 * half * share.sqrt()).round());
        let step = 2.0 * scale * (half[0] / size[0]).min(half[1] / size[1]);
        let crop = [
            [step, 0.0, centre[0] - step * size[0] / 2.0],
            [0.0, step, centre[1] - step * size[1] / 2.0],
            [0.0, 0.0, 1.0],
        ];
        Some(Self {
            width: size[0] as usize,
            height: size[1] as usize,
            warp: Some(Warp { to_ideal: product(&level_to_ideal, &crop), lens, centre: middle, radius }),
            wraps: false,
            roll,
            pitch,
            distortion: lens.distortion(),
            cropped: 1.0 - size[0] * size[1] / (4.0 * middle[0] * middle[1]),
            held_back: HeldBack::default(),
        })
    }
}

/// Points along a quadrilateral's sides, as the lens draws them.
fn bent(corners: [[f64; 2]; 4], lens: Lens) -> [[f64; 2]; 32] {
    std::array::from_fn(|i| {
        let (from, to, part) = (corners[i / 8], corners[(i / 8 + 1) % 4], (i % 8) as f64 / 8.0);
        lens.distorted([0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * part))
    })
}

/// The centre and scale of the best rectangle of a given shape inside a clockwise outline.
fn best_inside(
    outline: &[[f64; 2]; 4],
    half: [f64; 2],
    merit: impl Fn([f64; 2], f64) -> f64,
) -> Option<([f64; 2], f64)> {
    let scale = |[x, y]: [f64; 2]| {
        let limits = [0, 1, 2, 3].map(|i| {
            let ([x0, y0], [x1, y1]) = (outline[i], outline[(i + 1) % 4]);
            let (nx, ny) = (y1 - y0, x0 - x1);
            (nx * (x0 - x) + ny * (y0 - y)) / (nx.abs() * half[0] + ny.abs() * half[1])
        });
        limits.into_iter().fold(f64::MAX, f64::min)
    };
    let merit = |centre| merit(centre, scale(centre).max(0.0));
    let [a, b, c, d] = outline;
    let on_row = |y| [peak(a[0].max(d[0]), b[0].min(c[0]), |x| merit([x, y])), y];
    let centre = on_row(peak(a[1].max(b[1]), c[1].min(d[1]), |y| merit(on_row(y))));
    (scale(centre) > 0.0).then(|| (centre, scale(centre)))
}

/// Where a function with a single peak is highest.
fn peak(mut from: f64, mut to: f64, f: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..SEARCH_ROUNDS {
        let (left, right) = (from + PROBES[0] * (to - from), from + PROBES[1] * (to - from));
        if f(left) < f(right) { from = left } else { to = right }
    }
    from.midpoint(to)
}

fn corners([x, y]: [f64; 2], [w, h]: [f64; 2]) -> [[f64; 2]; 4] {
    [[x - w, y - h], [x + w, y - h], [x + w, y + h], [x - w, y + h]]
}

fn area(outline: &[[f64; 2]]) -> f64 {
    let sides = outline.iter().zip(outline.iter().cycle().skip(1));
    sides.map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum::<f64>().abs() / 2.0
}
