//! The finished picture's size, and where each of its points lies in the source.

use super::upright::VanishingPoint;

/// The assumed focal length in long edges: 24 mm on full frame, usual for rooms and for phones.
/// A wrong guess changes proportions slightly, never whether verticals end up upright.
const FOCAL: f64 = 24.0 / 36.0;
/// A lean this slight (in degrees) is not worth resampling for.
const UNNOTICED: f64 = 0.2;
/// The largest share of the photo given up for upright verticals.
const MAX_CROPPED: f64 = 0.45;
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
        let (centre, scale) = largest_inside(&outline, half)?;

        let kept = corners(centre, half.map(|half| half * scale));
        let share = area(&kept.map(|corner| project(&level_to_source, corner)))
            / (width as f64 * height as f64);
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

/// The centre and scale of the largest rectangle of a given shape inside a clockwise outline.
///
/// Each side bounds centre and scale linearly, so the best rectangle touches three of the four.
fn largest_inside(outline: &[[f64; 2]; 4], half: [f64; 2]) -> Option<([f64; 2], f64)> {
    let sides = [0, 1, 2, 3].map(|i| {
        let ([x0, y0], [x1, y1]) = (outline[i], outline[(i + 1) % 4]);
        let (nx, ny) = (y1 - y0, x0 - x1);
        ([nx, ny, nx.abs() * half[0] + ny.abs() * half[1]], nx * x0 + ny * y0)
    });
    let fits: Vec<[f64; 3]> = (0..4)
        .filter_map(|free| {
            let touched = [1, 2, 3].map(|i| sides[(free + i) % 4]);
            let fit = solve(touched.map(|side| side.0), touched.map(|side| side.1));
            (dot(sides[free].0, fit) <= sides[free].1 + 1e-9 && fit[2] > 0.0).then_some(fit)
        })
        .collect();
    // Where the rectangle can slide at almost no cost, it stays in the middle.
    let best = fits.iter().map(|fit| fit[2]).reduce(f64::max)?;
    let good: Vec<_> = fits.iter().filter(|fit| fit[2] > 0.99 * best).collect();
    let mean = |i: usize| good.iter().map(|fit| fit[i]).sum::<f64>() / good.len() as f64;
    Some(([mean(0), mean(1)], mean(2)))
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

/// Cramer's rule.
fn solve(matrix: Matrix, right: [f64; 3]) -> [f64; 3] {
    let determinant = |[a, b, c]: Matrix| {
        dot(a, [b[1] * c[2] - b[2] * c[1], b[2] * c[0] - b[0] * c[2], b[0] * c[1] - b[1] * c[0]])
    };
    [0, 1, 2].map(|column| {
        let mut replaced = matrix;
        for (row, value) in replaced.iter_mut().zip(right) {
            row[column] = value;
        }
        determinant(replaced) / determinant(matrix)
    })
}
