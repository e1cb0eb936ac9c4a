//! Fits the head by accelerated gradient descent. The loss is convex, so the fit does not depend on chance.

use restage_imaging::internals::rooms::{Head, INPUTS, KINDS, Summary};
use restage_imaging::internals::{add_scaled, added};

use crate::corpus::Photo;
use crate::samples::Sample;

const STEPS: usize = 300;
const RATE: f32 = 0.02;
const MOMENTUM: f32 = 0.95;
/// The penalty on the weights' squares. More makes the head less confident.
const DECAY: f32 = 0.01;
/// A kind's samples weigh as their number to this power. At 0 every kind would weigh the same.
const BALANCE: f32 = 0.5;

pub fn fit(samples: Vec<&Sample>) -> Head {
    let targets: Vec<_> = samples.iter().map(|sample| target(sample.photo)).collect();
    let weights = weights(&samples);
    // Descent is far quicker on centred inputs.
    let mut mean = [0.0; INPUTS];
    samples.iter().zip(&weights).for_each(|(it, &weight)| add_scaled(&mut mean[..INPUTS - 1], &it.summary, weight));
    let inputs: Vec<Summary> = samples.iter().map(|sample| added(sample.summary, mean, -1.0)).collect();

    let mut head = Head(vec![[0.0; KINDS]; INPUTS]);
    let mut velocity = vec![0.0; KINDS * INPUTS];
    for _ in 0..STEPS {
        let mut gradient: Vec<_> = head.0.iter().map(|row| row.map(|weight| DECAY * weight)).collect();
        for ((input, target), weight) in inputs.iter().zip(&targets).zip(&weights) {
            let error = added(head.chances(input), *target, -1.0);
            gradient.iter_mut().zip(input).for_each(|(row, input)| *row = added(*row, error, weight * input));
        }
        let slopes = gradient.as_flattened().iter().zip(&mut velocity);
        for (weight, (slope, velocity)) in head.0.as_flattened_mut().iter_mut().zip(slopes) {
            *velocity = MOMENTUM * *velocity + slope;
            *weight -= RATE * (slope + MOMENTUM * *velocity);
        }
    }
    let shift = head.0.iter().zip(mean).fold([0.0; KINDS], |shift, (row, mean)| added(shift, *row, mean));
    head.0[INPUTS - 1] = added(head.0[INPUTS - 1], shift, -1.0);
    head
}

/// The chances that the head should give. They are even among all that a photo could be.
fn target(photo: &Photo) -> [f32; KINDS] {
    let mut target = [0.0; KINDS];
    photo.kinds.iter().for_each(|&kind| target[kind as usize] = 1.0 / photo.kinds.len() as f32);
    target
}

/// They add up to 1. Photos that could be several kinds count as one kind more.
fn weights(samples: &[&Sample]) -> Vec<f32> {
    let group = |sample: &Sample| if let [kind] = sample.photo.kinds[..] { kind as usize } else { KINDS };
    let mut counts = [0.0_f32; KINDS + 1];
    samples.iter().for_each(|sample| counts[group(sample)] += 1.0);
    let total: f32 = counts.iter().map(|count| count.powf(BALANCE)).sum();
    samples.iter().map(|sample| counts[group(sample)].powf(BALANCE - 1.0) / total).collect()
}
