//! Lays a set's frames over each other: the ambient ones from the darkest to the brightest, and then any with flash.

use super::align::{Grey, Registration};
use super::response::Proxy;
use super::roles::Roles;
use crate::analysis::geometry::{Frame, IDENTITY, MARGIN, Matrix, can_warp, inverse, product, project};
use crate::analysis::preview::Preview;
use crate::math::{added, each, exp2, par_map};
use crate::operations::regions::{Polygon, blur};
use crate::pixels::{Image, Plane, bilinear, grid_within};

/// A value is well exposed within about this width of this middle, both of 255. The best frame has most such values.
const WELL_EXPOSED_MIDDLE: f32 = 135.0;
const WELL_EXPOSED_WIDTH: f32 = 70.0;
/// A frame that seems to have moved less is taken to be still: in a preview's pixels, and in the photo's.
const STILL: [f32; 2] = [0.2, 0.4];
/// The least share of each side that the frames must have in common.
const LEAST_SHARED: f64 = 0.6;
/// The most cells on a proxy's long edge.
const PROXY_EDGE: usize = 520;

pub struct Layer {
    /// The caller's.
    pub index: usize,
    /// From the part that all frames share to this frame's pixels. `None` if no frame moved.
    pub shake: Option<Matrix>,
    preview: Preview,
}

pub struct Stack {
    pub layers: Vec<Layer>,
    /// How many of the layers, from the first, no flash lit.
    pub ambient: usize,
    /// The best exposed of those.
    pub best: usize,
    /// The part of the best frame that all share.
    corner: [usize; 2],
    pub size: [usize; 2],
    /// In pixels.
    pub shake: f64,
}

impl Stack {
    /// Of frames of one `size`. The error is the index of a frame that shows another view.
    pub fn of(size: [usize; 2], previews: &[Preview], panorama: bool, threads: usize) -> Result<Self, usize> {
        let block = previews[0].block;
        let greys = par_map(threads, previews.iter(), |preview| Grey::of(preview.grey()));
        let mut frames: Vec<_> = greys.collect::<Vec<_>>().into_iter().zip(previews).enumerate().collect();
        frames.sort_by_cached_key(|(_, (_, it))| it.pixels.as_flattened().iter().map(|&v| u64::from(v)).sum::<u64>());
        let (layers, greys): (Vec<_>, Vec<_>) = frames
            .into_iter()
            .map(|(index, (grey, preview))| (Layer { index, shake: None, preview: preview.clone() }, grey))
            .unzip();
        let roles = Roles::of(&greys, &Vec::from_iter(layers.iter().map(|layer| &layer.preview)), threads);
        let Roles { ambient, steps, flash } =
            roles.map_err(|odd| odd.into_iter().map(|at| layers[at].index).max().unwrap_or_default())?;

        let well_exposed = |value: f32| exp2(-((value - WELL_EXPOSED_MIDDLE) / WELL_EXPOSED_WIDTH).powi(2));
        let merit = |i: &usize| greys[ambient[*i]].histogram.mean_of(well_exposed);
        let best = (0..ambient.len()).max_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or_default();
        let mut layers: Vec<_> = layers.into_iter().map(Some).collect();
        let order = ambient.iter().copied().chain(flash.iter().map(|(frame, ..)| *frame));
        let (mut layers, ambient): (Vec<_>, _) = (order.filter_map(|at| layers[at].take()).collect(), ambient.len());
        let still = |pair: &Registration| pair.travel < STILL[0].min(STILL[1] / block[0] as f32);
        if panorama || !can_warp(size) || steps.iter().chain(flash.iter().map(|(.., pair)| pair)).all(still) {
            return Ok(Self { layers, ambient, best, corner: [0; 2], size, shake: 0.0 });
        }

        let enlarge = [[block[0] as f64, 0.0, 0.0], [0.0, block[1] as f64, 0.0], [0.0, 0.0, 1.0]];
        let step = |pair: &Registration| if still(pair) { IDENTITY } else { pair.matrix };
        let from_best = |to: usize| {
            let path = &steps[to.min(best)..to.max(best)];
            let brighter = path.iter().fold(IDENTITY, |matrix, pair| product(&step(pair), &matrix));
            if to < best { inverse(&brighter) } else { brighter }
        };
        let to_flash = flash.iter().map(|(_, partner, pair)| product(&step(pair), &from_best(*partner)));
        let in_pixels = |in_previews| product(&product(&enlarge, &in_previews), &inverse(&enlarge));
        let matrices: Vec<_> = (0..ambient).map(from_best).chain(to_flash).map(in_pixels).collect();
        let shakes: Vec<_> = matrices.iter().map(|matrix| furthest_move(matrix, size)).collect();
        let shakiest = (0..shakes.len()).max_by(|&a, &b| shakes[a].total_cmp(&shakes[b])).unwrap_or_default();
        let (corner, size) = shared_part(&matrices, size, block).ok_or(layers[shakiest].index)?;
        let from_corner = [[1.0, 0.0, corner[0] as f64], [0.0, 1.0, corner[1] as f64], [0.0, 0.0, 1.0]];
        for (layer, matrix) in layers.iter_mut().zip(&matrices) {
            layer.shake = Some(product(matrix, &from_corner));
        }
        Ok(Self { layers, ambient, best, corner, size, shake: shakes[shakiest] })
    }

    /// For each layer, the outlines where they would lie had they been drawn on any frame. `size` is a frame's.
    pub fn outlines(&self, drawn: &[Polygon], size: [usize; 2]) -> Vec<Vec<Polygon>> {
        let carried = |from: Matrix, to: Matrix| {
            let (matrix, size) = (product(&to, &inverse(&from)), size.map(|side| side as f64));
            let place = move |[x, y]: [f32; 2]| {
                let there = project(&matrix, [f64::from(x) * size[0], f64::from(y) * size[1]]);
                [0, 1].map(|axis| (there[axis] / size[axis]) as f32)
            };
            drawn.iter().map(move |polygon| polygon.projected(place))
        };
        let within = |layer: &Layer| {
            let others = self.layers.iter().filter_map(|other| other.shake.zip(layer.shake));
            let moved = others.filter(|(from, to)| from != to).flat_map(|(from, to)| carried(from, to));
            drawn.iter().cloned().chain(moved).collect()
        };
        self.layers.iter().map(within).collect()
    }

    /// Blurs each layer's preview inside its outlines, so that what they hide has no say in the merge.
    pub fn blur(&mut self, outlines: &[Vec<Polygon>]) {
        for (Layer { preview, .. }, outlines) in self.layers.iter_mut().zip(outlines).filter(|it| !it.1.is_empty()) {
            let mut small = Image::from_fn(preview.width, preview.height, |x, y| preview.pixels[y * preview.width + x]);
            blur(&mut small, outlines);
            preview.pixels = small.pixels().as_chunks().0.to_vec();
        }
    }

    pub fn best_preview(&self) -> Preview {
        self.layers[self.best].preview.cropped(self.corner, self.size)
    }

    pub fn proxies(&self, frame: &Frame, threads: usize) -> Vec<Proxy> {
        let [width, height] = grid_within([frame.width, frame.height], PROXY_EDGE);
        let step = [frame.width as f64 / width as f64, frame.height as f64 / height as f64];
        let centres =
            Plane::from_fn(width, height, |x, y| frame.source((x as f64 + 0.5) * step[0], (y as f64 + 0.5) * step[1]));
        let proxy = |Layer { shake, preview, .. }: &Layer| {
            centres.map(|centre| {
                let there = shake.as_ref().map_or(centre, |shake| project(shake, centre));
                let in_preview = |axis: usize| there[axis] as f32 / preview.block[axis] as f32;
                let around = bilinear([preview.width, preview.height], [in_preview(0), in_preview(1)]);
                let pixel = |at: usize| each(|c| f32::from(preview.pixels[at][c]));
                around.iter().fold([0.0; 3], |sum, &(at, share)| added(sum, pixel(at), share))
            })
        };
        par_map(threads, self.layers.iter(), proxy).collect()
    }
}

/// Clockwise from the top left, and `inset` from the edges.
fn corners(size: [usize; 2], inset: f64) -> [[f64; 2]; 4] {
    let [right, bottom] = size.map(|side| side as f64 - inset);
    [[inset, inset], [right, inset], [right, bottom], [inset, bottom]]
}

fn furthest_move(matrix: &Matrix, size: [usize; 2]) -> f64 {
    let moves = corners(size, 0.0).map(|from| {
        let to = project(matrix, from);
        (to[0] - from[0]).hypot(to[1] - from[1])
    });
    moves.into_iter().fold(0.0, f64::max)
}

/// The corner and size of a part of the best frame, of its shape, that every frame covers. The corner is a block's.
fn shared_part(matrices: &[Matrix], size: [usize; 2], block: [usize; 2]) -> Option<([usize; 2], [usize; 2])> {
    let whole = size.map(|side| side as f64);
    let (mut from, mut to) = ([0.0_f64; 2], whole);
    for back in matrices.iter().map(inverse) {
        let [a, b, c, d] = corners(size, MARGIN).map(|corner| project(&back, corner));
        from = [from[0].max(a[0]).max(d[0]), from[1].max(a[1]).max(b[1])];
        to = [to[0].min(b[0]).min(c[0]), to[1].min(c[1]).min(d[1])];
    }
    let block = block.map(|side| side as f64);
    let from = [0, 1].map(|i| (from[i] / block[i]).ceil() * block[i]);
    let scale = ((to[0] - from[0]) / whole[0]).min((to[1] - from[1]) / whole[1]);
    let size = whole.map(|side| (side * scale).floor());
    let corner = [0, 1].map(|i| from[i] + (0.5 * (to[i] - from[i] - size[i]) / block[i]).floor().max(0.0) * block[i]);
    (scale >= LEAST_SHARED).then(|| (corner.map(|at| at as usize), size.map(|side| side as usize)))
}
