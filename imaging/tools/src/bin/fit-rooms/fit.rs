//! Fits the head by accelerated gradient descent. The loss is convex, so the fit does not depend on chance.

use restage_imaging::internals::rooms::{BARE, CLASSES, Head, INPUTS, Summary};
use restage_imaging::internals::{add_scaled, added};

use crate::corpus::Photo;
use crate::samples::Sample;

/// With these the weights have settled to well within the check's tolerance.
const STEPS: usize = 200;
const RATE: f32 = 0.02;
const MOMENTUM: f32 = 0.9;
/// The penalty on the weights' squares. At a tenth of this, twice as many sure answers are wrong.
const DECAY: f32 = 0.1;
/// A class's samples together weigh as their number to this power. At 0 every class would weigh the same.
const BALANCE: f32 = 0.5;
/// The share of a bare room's target that goes to its likeliest kind, so that the head still has a best guess.
const BARE_GUESS: f32 = 0.2;

pub fn fit(samples: Vec<&Sample>) -> Head {
    let targets: Vec<_> = samples.iter().map(|sample| target(sample.photo)).collect();
    let weights = weights(&samples);
    // Descent is far quicker on centred inputs.
    let mut mean = [0.0; INPUTS];
    samples.iter().zip(&weights).for_each(|(it, &weight)| add_scaled(&mut mean[..INPUTS - 1], &it.summary, weight));
    let inputs: Vec<Summary> = samples.iter().map(|sample| added(sample.summary, mean, -1.0)).collect();

    let mut head = Head(vec![[0.0; CLASSES]; INPUTS]);
    let mut velocity = vec![0.0; CLASSES * INPUTS];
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
    let shift = head.0.iter().zip(mean).fold([0.0; CLASSES], |shift, (row, mean)| added(shift, *row, mean));
    head.0[INPUTS - 1] = added(head.0[INPUTS - 1], shift, -1.0);
    head
}

/// The chances that the head should give.
fn target(photo: &Photo) -> [f32; CLASSES] {
    let mut target = [0.0; CLASSES];
    if photo.is_bare {
        (target[BARE], target[photo.kinds[0] as usize]) = (1.0 - BARE_GUESS, BARE_GUESS);
    } else {
        photo.kinds.iter().for_each(|&kind| target[kind as usize] = 1.0 / photo.kinds.len() as f32);
    }
    target
}

/// They add up to 1.
fn weights(samples: &[&Sample]) -> Vec<f32> {
    let class = |sample: &Sample| if sample.photo.is_bare { BARE } else { sample.photo.kinds[0] as usize };
    let mut counts = [0.0_f32; CLASSES];
    samples.iter().for_each(|sample| counts[class(sample)] += 1.0);
    let total: f32 = counts.iter().map(|count| count.powf(BALANCE)).sum();
    samples.iter().map(|sample| counts[class(sample)].powf(BALANCE - 1.0) / total).collect()
}
