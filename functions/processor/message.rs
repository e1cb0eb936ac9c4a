//! What arrives on the work queue: our own tasks, and the bucket's notices of direct uploads.

use restage_shared::aws::Task;
use restage_shared::model::objects;
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(untagged)]
enum Message {
    Task(Task),
    Uploads {
        #[serde(rename = "Records")]
        records: Vec<Upload>,
    },
    /// S3 sends one when the notification is set up.
    Test {
        #[serde(rename = "Event")]
        _event: String,
    },
}

#[derive(Deserialize)]
struct Upload {
    s3: Entity,
}

#[derive(Deserialize)]
struct Entity {
    object: Object,
}

#[derive(Deserialize)]
struct Object {
    key: String,
}

/// A message that cannot be read is an error, which in time moves it to the dead-letter queue for a person to see.
pub fn tasks(body: &str) -> Result<Vec<Task>, &'static str> {
    Ok(match serde_json::from_str(body).map_err(|_| "the message is neither a task nor a bucket event")? {
        Message::Task(task) => vec![task],
        Message::Uploads { records } => records
            .iter()
            // An event's keys are form-encoded.
            .filter_map(|upload| objects::parse_direct_upload(&upload.s3.object.key.replace("%2F", "/")))
            .map(|(org, id)| Task::Ingest { org, id })
            .collect(),
        Message::Test { .. } => vec![],
    })
}
