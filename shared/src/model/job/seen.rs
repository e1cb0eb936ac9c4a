//! What the backbone saw in a job's photo, and the room that `auto` makes of it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Job;
use crate::choice;
use crate::model::failure::{Failure, FailureCode};
use crate::model::vocabulary::RoomType;

choice! {
    /// Indoors, outdoors by day, or outdoors at twilight. Later releases may add scenes.
    SeenScene { Interior = "interior", Exterior = "exterior", Dusk = "dusk" }
}

choice! {
    /// What a photo shows. Later releases may add rooms.
    SeenRoom {
        Kitchen = "kitchen",
        Bathroom = "bathroom",
        Bedroom = "bedroom",
        LivingRoom = "living_room",
        DiningRoom = "dining_room",
        Exterior = "exterior",
        Floorplan = "floorplan",
        Other = "other",
    }
}

/// What the vision backbone took the photo for, after its blurs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Seen {
    pub scene: SeenScene,
    pub room: SeenRoom,
    /// In the room, from 0 to 1.
    pub confidence: f32,
    /// Whether that is enough for the room type `auto`.
    pub sure: bool,
}

impl Seen {
    /// The room to stage the photo as, or why there is none.
    pub fn room_type(&self) -> Result<RoomType, Failure> {
        const NAME_IT: &str = "Name the room in place of auto.";
        let message = match self.room {
            room if !self.sure => {
                let percent = (100.0 * self.confidence).floor();
                format!("The room is uncertain: the best guess is {room}, at {percent}% confidence. {NAME_IT}")
            }
            SeenRoom::Kitchen => return Ok(RoomType::Kitchen),
            SeenRoom::Bathroom => return Ok(RoomType::Bathroom),
            SeenRoom::Bedroom => return Ok(RoomType::Bedroom),
            SeenRoom::LivingRoom => return Ok(RoomType::LivingRoom),
            SeenRoom::DiningRoom => return Ok(RoomType::DiningRoom),
            SeenRoom::Exterior => return Ok(RoomType::Exterior),
            SeenRoom::Floorplan => "This is a floor plan, not a room. Send it with the capture_type floorplan.".into(),
            SeenRoom::Other => format!("The photo shows none of the rooms that auto knows. {NAME_IT}"),
        };
        Err(Failure::new(FailureCode::RoomNotRecognized, message))
    }
}

impl Job {
    /// The rooms that its photo is staged as. With `auto` there are none until one has been recognised.
    pub fn rooms(&self) -> Vec<RoomType> {
        let recognised = self.seen.filter(|_| self.recipe.auto_room).and_then(|seen| seen.room_type().ok());
        recognised.map_or_else(|| self.recipe.rooms.clone(), |room| vec![room])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_room_that_is_sure_and_can_be_furnished_is_staged() {
        let staged = |room, sure| {
            let seen = Seen { scene: SeenScene::Interior, room, confidence: 0.416, sure };
            seen.room_type().map_err(|failure| failure.message)
        };

        assert_eq!(staged(SeenRoom::DiningRoom, true), Ok(RoomType::DiningRoom));
        assert!(staged(SeenRoom::DiningRoom, false).unwrap_err().contains("dining_room, at 41% confidence"));
        assert!(staged(SeenRoom::Floorplan, true).unwrap_err().contains("capture_type floorplan"));
        assert!(staged(SeenRoom::Other, true).unwrap_err().contains("Name the room"));
    }
}
