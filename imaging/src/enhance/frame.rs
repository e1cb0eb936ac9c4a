//! The finished picture's size, and where each of its points lies in the source.

use super::upright::VanishingPoint;

/// The assumed focal length in long edges: 24 mm on full frame, usual for rooms and for phones.
/// A wrong guess changes proportions slightly, never whether verticals end up upright.
const FOCAL: f64 = 24.0 / 36.0;
/// A lean this slight (in degrees) is not worth resampling for.
const UNNOTICED: f64 = 0.2;
/// The largest share of the photo given up for upright verticals.
const MAX_CROPPED: f64 = 0.45;
/// How strongly the crop is drawn to the photo's centre.
const CENTRING: f64 = 1.0;
/// Source pixels kept clear of the crop, for the resampling filter to read.
pub const MARGIN: f64 = 3.0;

type Matrix = [[f64; 3]; 3];

pub struct Frame {
    pub width: usize,
    pub height: usize,
    /// The homography from finished to source positions; `None` if they are the same.
    pub to_source: Option<Matrix>,
    /// In radians, clockwise.
    pub roll: f64,
    /// In radians, positive if the camera pointed up.
    pub pitch: f64,
    pub cropped: f64,
}

impl Frame {
    pub fn whole(width: usize, height: usize) -> Self {
        Self { width, height, to_source: None, roll: 0.0, pitch: 0.0, cropped: 0.0 }
    }

    /// Thumbnails show too little, strips are not single views, and the warp counts in 32 bits.
    pub fn can_straighten(width: usize, height: usize) -> bool {
        let (short, long) = (width.min(height), width.max(height));
        short >= 120 && long <= 3 * short && long <= 32_768
    }

    /// The view of a level camera, or at least an unrolled one if that would cost too much.
    pub fn upright(width: usize, height: usize, point: VanishingPoint) -> Option<Self> {
        let roll = point.lean.atan();
        let pitch = (-point.convergence * FOCAL * roll.cos()).atan();
        // The worst lean is at the sides, where pitch adds to roll.
        let side = width as f64 / width.max(height) as f64 / 2.0 / FOCAL;
        [pitch, 0.0]
            .into_iter()
            .filter(|pitch| (roll.abs() + pitch.abs() * side).to_degrees() > UNNOTICED)
            .filter_map(|pitch| Self::turned(width, height, roll, pitch))
            .find(|frame| frame.cropped <= MAX_CROPPED)
    }

    /// Positions count from the top left corner, so a pixel's centre is at a half.
    #[inline]
    pub fn source(&self, x: f64, y: f64) -> [f64; 2] {
        self.to_source.as_ref().map_or([x, y], |matrix| project(matrix, [x, y]))
    }

    fn turned(width: usize, height: usize, roll: f64, pitch: f64) -> Option<Self> {
        let half = [width as f64 / 2.0, height as f64 / 2.0];
        let focal = FOCAL * width.max(height) as f64;
        let ((sr, cr), (sp, cp)) = (roll.sin_cos(), pitch.sin_cos());
        let rotation = [[cr, sr * cp, sr * sp], [-sr, cr * cp, cr * sp], [0.0, -sp, cp]];
        let lens = [[focal, 0.0, half[0]], [0.0, focal, half[1]], [0.0, 0.0, 1.0]];
        let level_to_source = product(&lens, &rotation);

        let inverse = [0, 1, 2].map(|i| rotation.map(|row| row[i]));
        let reach = half.map(|half| (half - MARGIN) / focal);
        let outline = corners([0.0, 0.0], reach).map(|corner| project(&inverse, corner));
        let share = |centre, scale: f64| {
            let kept = corners(centre, half.map(|half| half * scale));
            area(&kept.map(|corner| project(&level_to_source, corner))) / (4.0 * half[0] * half[1])
        };
        // Keep as much of the photo as can be kept, and of equal crops the most central.
        let (centre, scale) = best_inside(&outline, half, |centre, scale| {
            let [x, y] = project(&level_to_source, centre);
            share(centre, scale) - CENTRING * (x / half[0] - 1.0).hypot(y / half[1] - 1.0).powi(2)
        })?;
        let share = share(centre, scale);
        // As many pixels come out as were kept, so none is invented.
        let size = half.map(|half| (2.0 * half * share.sqrt()).round());
        let step = 2.0 * scale * (half[0] / size[0]).min(half[1] / size[1]);
        let crop = [
            [step, 0.0, centre[0] - step * size[0] / 2.0],
            [0.0, step, centre[1] - step * size[1] / 2.0],
            [0.0, 0.0, 1.0],
        ];
        Some(Self {
            width: size[0] as usize,
            height: size[1] as usize,
            to_source: Some(product(&level_to_source, &crop)),
            roll,
            pitch,
            cropped: 1.0 - share,
        })
    }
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
    for _ in 0..16 {
        let (left, right) = (from + 0.45 * (to - from), from + 0.55 * (to - from));
        if f(left) < f(right) { from = left } else { to = right }
    }
    from.midpoint(to)
}

fn corners([x, y]: [f64; 2], [w, h]: [f64; 2]) -> [[f64; 2]; 4] {
    [[x - w, y - h], [x + w, y - h], [x + w, y + h], [x - w, y + h]]
}

fn area([a, b, c, d]: &[[f64; 2]; 4]) -> f64 {
    ((c[0] - a[0]) * (d[1] - b[1]) - (c[1] - a[1]) * (d[0] - b[0])).abs() / 2.0
}

#[inline]
fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline]
fn project(matrix: &Matrix, [x, y]: [f64; 2]) -> [f64; 2] {
    let scale = 1.0 / dot(matrix[2], [x, y, 1.0]);
    [dot(matrix[0], [x, y, 1.0]) * scale, dot(matrix[1], [x, y, 1.0]) * scale]
}

fn product(a: &Matrix, b: &Matrix) -> Matrix {
    a.map(|row| [0, 1, 2].map(|i| dot(row, b.map(|row| row[i]))))
}
