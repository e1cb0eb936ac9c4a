//! The fitted parts of the engine.

use std::sync::LazyLock;

use super::target::TargetWeights;
use crate::analysis::scene::features::CellNetwork;
use crate::math::weights;

pub static SHIPPED: LazyLock<Model> = LazyLock::new(|| Model {
    scene: CellNetwork::read_all(weights::SCENE),
    room: CellNetwork::read_all(weights::ROOM),
    target: weights::read(weights::TASTE).as_chunks().0.try_into().expect("the built-in weights are whole"),
});

pub struct Model {
    /// Their first output is a cell's log-odds that the photo was taken outdoors.
    pub scene: Vec<CellNetwork>,
    /// They give a room's changes.
    pub room: Vec<CellNetwork>,
    pub target: TargetWeights,
}
