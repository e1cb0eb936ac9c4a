//! The fitted parts of the engine.

use std::sync::LazyLock;

use super::aim::Taste;
use crate::analysis::scene::survey::CellNetwork;
use crate::math::weights;

pub static SHIPPED: LazyLock<Model> = LazyLock::new(|| Model {
    scene: CellNetwork::read_all(weights::SCENE),
    room: CellNetwork::read_all(weights::ROOM),
    taste: weights::read(weights::TASTE).as_chunks().0.try_into().expect("the built-in weights are whole"),
});

pub struct Model {
    /// Their first output is a cell's vote that the photo was taken outdoors.
    pub scene: Vec<CellNetwork>,
    /// They give a room's changes.
    pub room: Vec<CellNetwork>,
    pub taste: Taste,
}
