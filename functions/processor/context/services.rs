//! What the processor sets up once, and every task shares.

use std::sync::Arc;

use restage_shared::App;
use restage_shared::outbound::Outbound;

use crate::processor::credentials::Credentials;
use crate::processor::decoder::Decoder;
use crate::processor::worker::Weights;

pub struct Services {
    pub app: Arc<App>,
    pub credentials: Credentials,
    pub decoder: Decoder,
    pub outbound: Outbound,
    pub weights: Weights,
}
