//! A request's `room_types`: the rooms that the photo shows, or `auto`.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Serialize, Serializer};

use crate::Choice;
use crate::fields::{Rule, rule};
use crate::model::vocabulary::RoomType;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoomTypeOrAuto {
    Named(RoomType),
    Auto,
}

impl RoomTypeOrAuto {
    pub fn named(&self) -> Option<RoomType> {
        if let Self::Named(room) = *self { Some(room) } else { None }
    }
}

impl Choice for RoomTypeOrAuto {
    const ALL: &'static [Self] = &{
        let (mut all, mut index) = ([Self::Auto; RoomType::ALL.len() + 1], 0);
        while index < RoomType::ALL.len() {
            all[index] = Self::Named(RoomType::ALL[index]);
            index += 1;
        }
        all
    };

    fn as_str(self) -> &'static str {
        self.named().map_or("auto", Choice::as_str)
    }
}

impl Serialize for RoomTypeOrAuto {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}

impl JsonSchema for RoomTypeOrAuto {
    fn schema_name() -> Cow<'static, str> {
        "RoomTypeOrAuto".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let description = "What a room is used for, or `auto` for the room that the photo shows.";
        json_schema!({ "description": description, "type": "string", "enum": Self::ALL })
    }
}

pub fn room_types() -> Rule<Vec<RoomTypeOrAuto>> {
    let counted = rule::choices().count(1..=3, |count| format!("must hold 1 to 3 rooms, not {count}"));
    counted.then(|chosen: Vec<RoomTypeOrAuto>| {
        let rooms: Vec<_> = chosen.iter().filter_map(RoomTypeOrAuto::named).collect();
        let in_family = |family: &[RoomType; 3]| rooms.iter().all(|room| family.contains(room));
        if chosen.len() > 1 && chosen.contains(&RoomTypeOrAuto::Auto) {
            Err("may hold auto only by itself".into())
        } else if let Some((_, room)) = rooms.iter().enumerate().find(|(index, room)| rooms[..*index].contains(room)) {
            Err(format!("names {room} twice"))
        } else if rooms.len() > 1 && !RoomType::FAMILIES.iter().any(in_family) {
            let [open_plan, wet] = RoomType::FAMILIES.map(|family| family.map(Choice::as_str).join(", "));
            Err(format!("may combine only rooms of one family: {open_plan}; or {wet}"))
        } else {
            Ok(chosen)
        }
    })
}
