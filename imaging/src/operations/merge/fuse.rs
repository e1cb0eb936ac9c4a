//! Blends pictures one scale at a time, so that each join is as wide as the detail it runs through and none shows.
//!
//! The method is that of Mertens, Kautz and Van Reeth's exposure fusion.

use crate::pixels::Plane;

/// The coarsest scale has at least this many cells each way.
const SMALLEST: usize = 6;

/// Each layer is a picture and its share of every cell, and the shares sum to 1. `wraps` says that the left and right
/// edges meet.
pub fn fused(layers: impl Iterator<Item = [Plane; 2]>, wraps: bool) -> Plane {
    let (mut sums, mut width) = (Vec::<Plane>::new(), 0);
    for layer in layers {
        width = layer[0].width;
        let [mut picture, mut share] =
            layer.map(|it| if wraps { it.columns(width - width / 2, 2 * width) } else { it });
        for scale in 0.. {
            let next = (picture.width.min(picture.height) >= 2 * SMALLEST).then(|| reduced(&picture));
            let detail = next.as_ref().map(|next| picture.zip(&enlarged(next, &picture), |a, b| a - b));
            if sums.len() == scale {
                sums.push(picture.map(|_| 0.0));
            }
            let parts = detail.as_ref().unwrap_or(&picture).values.iter().zip(&share.values);
            sums[scale].values.iter_mut().zip(parts).for_each(|(sum, (detail, share))| *sum += detail * share);
            let Some(next) = next else { break };
            (picture, share) = (next, reduced(&share));
        }
    }
    let whole = sums.into_iter().rev().reduce(|broad, detail| detail.zip(&enlarged(&broad, &detail), |a, b| a + b));
    let whole = whole.expect("at least one layer");
    if wraps { whole.columns(width / 2, width) } else { whole }
}

fn reduced(plane: &Plane) -> Plane {
    plane.box_blur().halved()
}

/// Twice as wide and high, and then one more if `like` is.
fn enlarged(plane: &Plane, like: &Plane) -> Plane {
    let mut values = Vec::with_capacity(like.values.len());
    let mut row = vec![0.0; plane.width + 2];
    for y in 0..like.height {
        let beside = if y % 2 == 0 { (y / 2).saturating_sub(1) } else { y / 2 + 1 };
        let [near, far] = [y / 2, beside].map(|y| plane.row(y.min(plane.height - 1)));
        row[1..].iter_mut().zip(near.iter().zip(far)).for_each(|(out, (near, far))| *out = 0.75 * near + 0.25 * far);
        (row[0], row[plane.width + 1]) = (row[1], row[plane.width]);
        values.extend(row.windows(3).flat_map(|it| [0.25 * it[0] + 0.75 * it[1], 0.75 * it[1] + 0.25 * it[2]]));
        values.resize((y + 1) * like.width, row[plane.width]);
    }
    Plane { values, ..*like }
}
