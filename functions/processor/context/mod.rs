//! What each step of a job is given.

mod attempt;
mod seat;
mod services;

pub use self::attempt::Attempt;
pub use self::seat::HeldSeat;
pub use self::services::Services;
