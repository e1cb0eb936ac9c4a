//! `console`: everything that a browser opens without a key, and the answer to a path that no route has.

mod assets;
mod disclosure;
mod moved;
mod unknown;

use restage_shared::api::{Access, Route, reply};

pub static ROUTES: &[Route] = &[
    assets::HOME,
    assets::CONSOLE,
    assets::ASSET,
    assets::DOCS,
    OPENAPI,
    disclosure::PAGE,
    disclosure::QR_CODE,
    unknown::FALLBACK,
];

const OPENAPI: Route = Route {
    key: "GET /openapi.json",
    id: "getOpenApi",
    access: Access::Public(|_, _| Box::pin(async { Ok(reply::json(&crate::openapi::document())) })),
    describe: None,
};
