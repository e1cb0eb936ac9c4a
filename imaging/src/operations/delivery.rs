//! From a model's candidate to the picture that would be published, with the review of it.

use super::composite::{Composition, aligned, compose, reduced};
use super::regions::{Mask, Polygon, seam};
use super::review::{Inspection, Rejection, ReviewMode, confined, exterior, inspect_with};
use crate::analysis::backbone::Backbone;
use crate::pixels::Image;

/// What the model was asked to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Task {
    Room(ReviewMode),
    /// Only the sky of an exterior changes.
    Sky,
    /// An exterior is relit as a whole.
    Twilight,
}

impl Task {
    /// What [`deliver`] finds without a mask, at none of the composite's cost.
    pub fn inspect(self, original: &Image, candidate: &Image) -> Inspection {
        Reviewer::GEOMETRY.inspect(original, candidate, self)
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Delivery {
    /// Of the candidate; or, if a mask was applied, of `picture`. An exterior's has the mode `Renovate`.
    pub inspection: Inspection,
    /// At the original's size. `None` if the rejection is beyond doubt. A doubtful one must not be published unless
    /// something else overrules it.
    pub picture: Option<Image>,
    /// How `picture` was made, if there is one.
    pub composition: Option<Composition>,
}

/// Reviews a candidate and composites it. Outside the `mask`, the picture has the original's pixels, bit for bit.
pub fn deliver(original: &Image, candidate: &Image, task: Task, mask: Option<&Mask>) -> Delivery {
    Reviewer::GEOMETRY.deliver(original, candidate, task, mask)
}

/// Reviews by geometry, and with the vision backbone if it has one.
#[derive(Clone, Copy, Debug)]
pub struct Reviewer<'a> {
    backbone: Option<&'a Backbone>,
    threads: usize,
    blurs: &'a [Polygon],
}

impl<'a> Reviewer<'a> {
    const GEOMETRY: Self = Self { backbone: None, threads: 1, blurs: &[] };

    /// The results are the same for any number of `threads`; 0 means 1.
    pub fn new(backbone: Option<&'a Backbone>, threads: usize) -> Self {
        Self { backbone, threads, blurs: &[] }
    }

    /// For two pictures that were both [blurred](crate::blur) in these areas, where the backbone would imagine things.
    pub fn ignoring(self, blurs: &'a [Polygon]) -> Self {
        Self { blurs, ..self }
    }

    /// What [`Self::deliver`] finds without a mask, at none of the composite's cost.
    pub fn inspect(self, original: &Image, candidate: &Image, task: Task) -> Inspection {
        self.inspect_and_composite(original, candidate, task, false, |_| false).0
    }

    /// As [`deliver`], with this reviewer's verdict.
    pub fn deliver(self, original: &Image, candidate: &Image, task: Task, mask: Option<&Mask>) -> Delivery {
        let is_usable = |found: &Inspection| match mask {
            // A fault that the mask takes away is none.
            Some(_) => !found.findings.iter().any(|finding| finding.is_sure() && leaves_nothing_to_use(finding.kind)),
            None => may_pass(found),
        };
        // Under a mask, the verdict is on the masked picture.
        let first = if mask.is_some() { Self::GEOMETRY } else { self };
        let (found, made) = first.inspect_and_composite(original, candidate, task, mask.is_some(), is_usable);
        let (whole, composition) = made.unzip();
        let Some((mask, whole)) = mask.zip(whole.as_ref()) else {
            return Delivery { inspection: found, picture: whole, composition };
        };
        let mut picture = whole.clone();
        // An exterior's new light is the edit itself.
        if let Task::Room(_) = task {
            seam::match_colours(&mut picture, original, mask);
        }
        mask.confine(&mut picture, original);
        let mut masked = self.inspect(original, &picture, task);
        masked.review.framing = found.review.framing;
        let inspection = confined::amend(masked, [original, whole, &picture], mask);
        let (picture, composition) = may_pass(&inspection).then_some(picture).zip(composition).unzip();
        Delivery { inspection, picture, composition }
    }

    /// The composite is made only if it is `wanted`.
    fn inspect_and_composite(
        self,
        original: &Image,
        candidate: &Image,
        task: Task,
        masked: bool,
        wanted: impl Fn(&Inspection) -> bool,
    ) -> (Inspection, Option<(Image, Composition)>) {
        if let Task::Room(mode) = task {
            let found = inspect_with(original, candidate, mode, self.backbone, self.threads, self.blurs);
            let picture = wanted(&found).then(|| compose(original, candidate, &found.review, masked));
            return (found, picture);
        }
        let (found, sky) = exterior::inspect(original, candidate, task == Task::Twilight);
        let picture = sky.filter(|_| wanted(&found)).map(|sky| match task {
            Task::Sky => {
                (sky.paint(original, &reduced(candidate, original), found.review.alignment), Composition::Composited)
            }
            _ => (aligned(original, candidate, &found.review, masked), Composition::Whole),
        });
        (found, picture)
    }
}

fn may_pass(found: &Inspection) -> bool {
    found.review.approved || found.is_doubtful()
}

fn leaves_nothing_to_use(kind: Rejection) -> bool {
    matches!(kind, Rejection::Blank | Rejection::Mirrored | Rejection::StructureChanged | Rejection::Reframed)
}
