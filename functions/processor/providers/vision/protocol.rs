//! How each vendor is shown words and pictures and asked for an answer in a given shape.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use reqwest::RequestBuilder;
use restage_shared::choice;
use serde_json::{Value, json};

use crate::processor::providers::service::Reply;
use crate::processor::providers::vendors::{bedrock, gemini, openai};
use crate::processor::providers::{ProviderError, Service, data_url};

/// What the answer's shape is called, where a vendor wants a name for it.
const NAME: &str = "opinion";

choice! {
    Protocol { OpenAi = "openai", Gemini = "gemini", Bedrock = "bedrock" }
}

pub enum Part {
    Text(String),
    Jpeg(Vec<u8>),
}

pub struct Question {
    pub rules: &'static str,
    pub parts: Vec<Part>,
    /// The JSON Schema of the answer.
    pub schema: Value,
}

impl Protocol {
    pub fn request(self, service: &Service<'_>, question: &Question) -> RequestBuilder {
        let Question { rules, parts, schema } = question;
        let (model, parts): (_, Vec<_>) = (service.endpoint.model(), parts.iter().map(|it| self.part(it)).collect());
        match self {
            Self::OpenAi => service.post("chat/completions").json(&service.endpoint.unstored(json!({
                "model": model,
                "messages": [{ "role": "system", "content": rules }, { "role": "user", "content": parts }],
                "response_format": {
                    "type": "json_schema",
                    "json_schema": { "name": NAME, "strict": true, "schema": schema },
                },
            }))),
            Self::Gemini => gemini::generate(
                service,
                json!({
                    "systemInstruction": { "role": "user", "parts": [{ "text": rules }] },
                    "contents": [{ "role": "user", "parts": parts }],
                    "generationConfig": { "responseMimeType": "application/json", "responseJsonSchema": schema },
                }),
            ),
            // Converse's own structured output leaves out Amazon's models. A tool does not.
            Self::Bedrock => {
                let tool =
                    json!({ "name": NAME, "description": "Gives the answer.", "inputSchema": { "json": schema } });
                let mut body = json!({
                    "system": [{ "text": rules }, { "text": format!("Give that object by calling the tool {NAME}.") }],
                    "messages": [{ "role": "user", "content": parts }],
                    "toolConfig": { "tools": [{ "toolSpec": tool }] },
                });
                // Newer Claude models, and most others, refuse a call that forces the tool.
                if model.contains("amazon.nova") {
                    body["toolConfig"]["toolChoice"] = json!({ "tool": { "name": NAME } });
                }
                bedrock::call(service, "converse").json(&body)
            }
        }
    }

    fn part(self, part: &Part) -> Value {
        match (self, part) {
            (Self::OpenAi, Part::Text(text)) => json!({ "type": "text", "text": text }),
            (_, Part::Text(text)) => json!({ "text": text }),
            (Self::OpenAi, Part::Jpeg(file)) => json!({ "type": "image_url", "image_url": { "url": data_url(file) } }),
            (Self::Gemini, Part::Jpeg(file)) => {
                json!({ "inlineData": { "mimeType": "image/jpeg", "data": BASE64_STANDARD.encode(file) } })
            }
            (Self::Bedrock, Part::Jpeg(file)) => {
                json!({ "image": { "format": "jpeg", "source": { "bytes": BASE64_STANDARD.encode(file) } } })
            }
        }
    }

    /// The text of the answer, which is empty if the reply holds none.
    pub fn answer(self, service: &Service<'_>, reply: &Reply) -> Result<String, ProviderError> {
        match self {
            Self::OpenAi => openai::check_credit(reply)?,
            Self::Gemini => gemini::check_quota(reply)?,
            Self::Bedrock => bedrock::check_access(service, reply)?,
        }
        let reply = reply.success()?;
        let (refusal, answer) = match self {
            Self::OpenAi => {
                let (choice, message) = (&reply["choices"][0], &reply["choices"][0]["message"]);
                let filtered = choice["finish_reason"].as_str().filter(|reason| *reason == "content_filter");
                let refusal = message["refusal"].as_str().filter(|refusal| !refusal.is_empty());
                (
                    refusal.or(filtered),
                    message["content"].as_str().map_or_else(|| texts(&message["content"]), String::from),
                )
            }
            Self::Gemini => (
                gemini::refusal(reply).or(reply["promptFeedback"]["blockReason"].as_str()),
                texts(&reply["candidates"][0]["content"]["parts"]),
            ),
            Self::Bedrock => {
                let (stop, blocks) = (reply["stopReason"].as_str(), &reply["output"]["message"]["content"]);
                let call = blocks.as_array().into_iter().flatten().find_map(|block| block.pointer("/toolUse/input"));
                (
                    stop.filter(|stop| ["content_filtered", "guardrail_intervened"].contains(stop)),
                    call.map_or_else(|| texts(blocks), Value::to_string),
                )
            }
        };
        refusal.map_or(Ok(answer), |why| Err(ProviderError::failed(format!("it declined to answer ({why})"))))
    }
}

/// The parts' words, less the model's thoughts.
fn texts(parts: &Value) -> String {
    let spoken = parts.as_array().into_iter().flatten().filter(|part| part["thought"] != true);
    spoken.filter_map(|part| part["text"].as_str()).collect()
}
