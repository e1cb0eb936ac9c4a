//! An API client that holds every answer to the OpenAPI document and to the headers that all answers must have.

use futures_util::future::BoxFuture;
use reqwest::header::HeaderMap;
use reqwest::multipart::{Form, Part};
use reqwest::{Method, RequestBuilder};
use restage_shared::ids::RequestId;
use restage_shared::outbound::client_builder;
use serde_json::Value;

use super::{list, openapi, text};

/// A plain client, which follows no redirects.
pub fn http() -> reqwest::Client {
    client_builder().build().unwrap()
}

#[derive(Clone)]
pub struct Client {
    pub(super) http: reqwest::Client,
    pub url: String,
    pub key: String,
}

impl Client {
    /// An empty key sends none.
    pub fn new(url: &str, key: &str) -> Self {
        Self { http: http(), url: url.into(), key: key.into() }
    }

    pub fn with_key(&self, key: &str) -> Self {
        Self { key: key.into(), ..self.clone() }
    }

    pub fn request(&self, method: Method, path: &str) -> Request {
        let mut builder = self.http.request(method.clone(), format!("{}{path}", self.url));
        if !self.key.is_empty() {
            builder = builder.bearer_auth(&self.key);
        }
        Request { builder, idempotency_key: (method != Method::GET).then(|| RequestId::random().to_string()) }
    }

    pub fn get(&self, path: &str) -> Request {
        self.request(Method::GET, path)
    }

    pub fn post(&self, path: &str) -> Request {
        self.request(Method::POST, path)
    }

    pub fn patch(&self, path: &str) -> Request {
        self.request(Method::PATCH, path)
    }

    pub fn delete(&self, path: &str) -> Request {
        self.request(Method::DELETE, path)
    }

    pub fn create(&self, body: &Value) -> Request {
        self.post("/api/v1/generations").json(body)
    }

    /// A POST to one of a job's routes, such as `regenerate`.
    pub fn act_on(&self, job: &Value, action: &str) -> Request {
        self.post(&format!("{}/{action}", Self::path_of(job)))
    }

    /// Where a job, an ingest, a batch or a preview is read.
    pub fn path_of(resource: &Value) -> String {
        let kinds = [
            ("job_id", "generations"),
            ("ingest_id", "source-assets"),
            ("batch_id", "batches"),
            ("preview_id", "previews"),
        ];
        let (id, collection) = kinds.into_iter().find(|(id, _)| resource[id].is_string()).unwrap();
        format!("/api/v1/{collection}/{}", text(&resource[id]))
    }

    pub async fn reread(&self, resource: &Value) -> Value {
        self.get(&Self::path_of(resource)).await.ok()
    }

    pub async fn usage(&self) -> Value {
        self.get("/api/v1/usage/summary").await.ok()
    }

    pub async fn ledger(&self) -> Vec<Value> {
        self.all("/api/v1/billing/events?limit=200").await
    }

    /// The items of every page. `path` must already have a query.
    pub async fn all(&self, path: &str) -> Vec<Value> {
        let (mut items, mut cursor) = (Vec::new(), String::new());
        loop {
            let page = self.get(&format!("{path}&cursor={cursor}")).await.ok();
            items.extend_from_slice(list(&page["items"]));
            match page["next_cursor"].as_str() {
                Some(next) => cursor = next.to_owned(),
                None => return items,
            }
        }
    }

    /// Follows a link as anyone could: with no key and no other header.
    pub async fn open(&self, link: &Value) -> Answer {
        Answer::read(self.http.get(text(link)).send().await.unwrap()).await
    }

    pub async fn download(&self, link: &Value) -> Vec<u8> {
        let answer = self.open(link).await;
        assert_eq!(answer.status, 200, "{}", answer.text());
        answer.bytes
    }
}

/// Sent when it is awaited. A write gets a fresh `Idempotency-Key` unless told otherwise.
pub struct Request {
    builder: RequestBuilder,
    idempotency_key: Option<String>,
}

impl Request {
    /// The same request, with the same `Idempotency-Key`. Not for multipart.
    pub fn copy(&self) -> Self {
        Self { builder: self.builder.try_clone().unwrap(), idempotency_key: self.idempotency_key.clone() }
    }

    pub fn key(self, key: &str) -> Self {
        Self { idempotency_key: Some(key.into()), ..self }
    }

    pub fn without_key(self) -> Self {
        Self { idempotency_key: None, ..self }
    }

    pub fn header(self, name: &str, value: &str) -> Self {
        Self { builder: self.builder.header(name, value), ..self }
    }

    pub fn json(self, body: &Value) -> Self {
        Self { builder: self.builder.json(body), ..self }
    }

    pub fn body(self, body: impl Into<Vec<u8>>) -> Self {
        Self { builder: self.builder.body(body.into()), ..self }
    }

    pub fn form(self, fields: &[(&str, &str)], file: Option<Vec<u8>>) -> Self {
        let text = |form: Form, (name, value): &(&str, &str)| form.text((*name).to_owned(), (*value).to_owned());
        let form = fields.iter().fold(Form::new().percent_encode_noop(), text);
        self.multipart(
            file.into_iter().fold(form, |form, file| form.part("file", Part::bytes(file).file_name("photo.bin"))),
        )
    }

    pub fn multipart(self, form: Form) -> Self {
        Self { builder: self.builder.multipart(form), ..self }
    }
}

impl IntoFuture for Request {
    type Output = Answer;
    type IntoFuture = BoxFuture<'static, Answer>;

    fn into_future(self) -> Self::IntoFuture {
        let builder = self
            .idempotency_key
            .iter()
            .fold(self.builder, |builder, key| builder.header("idempotency-key", key.as_bytes()));
        Box::pin(async {
            let (http, request) = builder.build_split();
            let request = request.unwrap();
            let (method, path) = (request.method().clone(), request.url().path().to_owned());
            let answer = Answer::read(http.execute(request).await.unwrap()).await;
            answer.check_headers();
            openapi::check_answer(method.as_str(), &path, &answer);
            answer
        })
    }
}

#[derive(Debug)]
pub struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    pub bytes: Vec<u8>,
    /// Null if the body is not JSON.
    pub json: Value,
}

impl Answer {
    pub async fn read(response: reqwest::Response) -> Self {
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        let bytes = response.bytes().await.unwrap().to_vec();
        Self { status, headers, json: serde_json::from_slice(&bytes).unwrap_or_default(), bytes }
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(|value| value.to_str().unwrap())
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes).into_owned()
    }

    pub fn was_replayed(&self) -> bool {
        self.header("idempotent-replayed") == Some("true")
    }

    #[track_caller]
    pub fn ok(self) -> Value {
        assert_eq!(self.status, 200, "{}", self.text());
        self.json
    }

    /// Asserts a refusal whose message holds `mention`.
    #[track_caller]
    pub fn refused(&self, status: u16, code: &str, mention: &str) {
        let error = &self.json["error"];
        assert_eq!((self.status, error["code"].as_str()), (status, Some(code)), "{}", self.text());
        assert!(text(&error["message"]).contains(mention), "{} does not mention {mention:?}", error["message"]);
    }

    fn check_headers(&self) {
        assert_eq!(self.header("x-api-version"), Some("1"), "{}", self.text());
        let request_id = self.header("x-request-id").unwrap();
        if let Some(error) = self.json.get("error").filter(|_| self.status >= 400) {
            assert_eq!(error["request_id"], request_id);
            assert_eq!(
                error["retry_after"].as_u64().map(|seconds| seconds.to_string()).as_deref(),
                self.header("retry-after")
            );
        }
        assert!(self.status != 429 || self.header("retry-after").is_some(), "a 429 must say how long to wait");
    }
}
