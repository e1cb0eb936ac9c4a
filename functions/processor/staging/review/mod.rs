//! Whether a candidate may be published, by geometry and by a vision model's second opinion.

mod evaluation;
pub mod findings;
mod judge;
mod pairs;
mod second_opinion;

pub use self::evaluation::{Evaluation, task_of};
pub use self::judge::{Judge, OPINION_ANSWERED, OPINION_MISSING, Verdict};
pub use self::pairs::PairReviewer;
pub use self::second_opinion::Opinion;
