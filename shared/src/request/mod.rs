//! Reading and validating what clients send.

mod fields;
mod order;
mod photo;
mod text;
mod values;

pub use fields::{Fields, MAX_JSON_BYTES};
pub use order::Order;
pub use photo::PhotoInput;
pub use text::{composed, decode_text, read_instructions, read_label};
