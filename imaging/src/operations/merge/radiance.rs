//! Sums a set's frames into the light that the room really had.

use super::accumulate::WeightedFrame;
use super::error::MergeError;
use super::flash::{WindowPull, recolour};
use super::frames::Frames;
use super::motion::Motion;
use super::response::Response;
use super::stack::Stack;
use crate::analysis::geometry::Frame;
use crate::operations::enhance::render::Image16;
use crate::operations::regions::{Polygon, blur};

/// The weight of a clipped pixel in the darkest ambient frame, which stands where a flash frame may not fill in.
const LAST_RESORT: f32 = 1e-3;

pub struct Radiance {
    pub light: Image16,
    pub response: Response,
    /// The share of the picture in which something moved.
    pub moved: f32,
}

impl Radiance {
    /// Each layer is blurred inside its `outlines` first.
    pub fn of(
        mut frames: Frames,
        stack: &Stack,
        outlines: &[Vec<Polygon>],
        frame: &Frame,
        threads: usize,
    ) -> Result<Self, MergeError<()>> {
        let mut proxies = stack.proxies(frame, threads);
        let flashes = proxies.split_off(stack.ambient);
        let mut response = Response::of(&proxies, stack.best);
        let motion = Motion::of(&proxies, &response, stack.best);
        let pulled = WindowPull::find(&flashes, &proxies[0], &response).map(|pull| {
            response.add_darkest(pull.darker);
            (stack.ambient + pull.frame, Some(pull.allowed))
        });
        drop(proxies);

        let mut light = Image16::black(frame.width, frame.height);
        let layers = pulled.into_iter().chain((0..stack.ambient).map(|at| (at, motion.allowed(at))));
        for (rank, (at, allowed)) in layers.enumerate() {
            let mut image = frames.take(stack.layers[at].index)?;
            blur(&mut image, &outlines[at]);
            let if_clipped = match (rank, at) {
                (0, _) => 1.0,
                (_, 0) => LAST_RESORT,
                _ => 0.0,
            };
            let weighted = WeightedFrame::new(&image, stack.layers[at].shake, &response, rank, if_clipped, allowed);
            weighted.add_to(&mut light, frame, threads);
        }
        drop(frames);
        recolour(&mut light, &flashes, &response, frame, threads);
        Ok(Self { light, response, moved: motion.share })
    }
}
