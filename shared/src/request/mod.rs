//! What clients send: a body in any encoding, the requests for work, and the rules that span their fields.

mod body;
mod generation;
mod job_spec;
mod photo;
mod rooms;
mod text;

pub use body::{Body, MAX_FILE_BYTES, too_large_for_a_request};
pub use generation::*;
pub use job_spec::JobSpec;
pub use photo::{CreateSourceAsset, GroupSourceAssets, PhotoForm, PhotoInput, PhotoReference, UploadRequest};
pub use rooms::RoomTypeOrAuto;
pub use text::{instructions, label};
