//! Between the backbone's description of a photo and the form that a job keeps it in.

use restage_imaging::{Description, Scene};
use restage_shared::Choice;
use restage_shared::model::job::{Seen, SeenRoom, SeenScene};

pub fn seen_in(description: &Description) -> Seen {
    Seen {
        scene: SeenScene::parse(description.scene.name()).unwrap_or(SeenScene::Interior),
        room: SeenRoom::parse(description.room.name()).unwrap_or(SeenRoom::Other),
        confidence: description.confidence,
        sure: description.is_sure(),
    }
}

pub fn scene_of(seen: Seen) -> Scene {
    match seen.scene {
        SeenScene::Interior => Scene::Interior,
        SeenScene::Exterior => Scene::Exterior,
        SeenScene::Dusk => Scene::Dusk,
    }
}
