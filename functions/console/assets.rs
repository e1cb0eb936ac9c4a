//! The console's and the API reference's files, which are part of the binary.

use http::StatusCode;
use restage_shared::api::{Access, ApiError, Reply, Request, Response, Route, reply};
use restage_shared::{App, crypto};
use url::Url;

use super::moved;

macro_rules! embed {
    ($($name:literal),+ $(,)?) => { &[$(($name, include_str!(concat!("assets/", $name)))),+] };
}

const FILES: &[(&str, &str)] = embed![
    "app.js",
    "base.css",
    "console.css",
    "console.html",
    "docs.css",
    "docs.html",
    "docs.js",
    "icon.svg",
    "photos.css",
    "api/client.js",
    "api/curl.js",
    "api/session.js",
    "api/spec.js",
    "pages/docs/schema.js",
    "pages/gallery.js",
    "pages/job/actions.js",
    "pages/job/compare.js",
    "pages/job/facts.js",
    "pages/job/findings.js",
    "pages/job/frames.js",
    "pages/job/index.js",
    "pages/job/panorama.js",
    "pages/job/regenerate-areas.js",
    "pages/job/regenerate.js",
    "pages/keys.js",
    "pages/ledger.js",
    "pages/listing/index.js",
    "pages/listing/zip.js",
    "pages/requests.js",
    "pages/sign-in.js",
    "pages/styles.js",
    "pages/upload/index.js",
    "pages/upload/photo.js",
    "pages/upload/preview.js",
    "pages/upload/queue.js",
    "pages/upload/row.js",
    "pages/upload/shoot.js",
    "pages/upload/start.js",
    "pages/upload/submit.js",
    "pages/upload/twins.js",
    "pages/usage.js",
    "pages/webhooks/deliveries.js",
    "pages/webhooks/index.js",
    "parts/adjust-form.js",
    "parts/checks.js",
    "parts/dialog.js",
    "parts/dom.js",
    "parts/fields.js",
    "parts/file-names.js",
    "parts/files.js",
    "parts/follow.js",
    "parts/format.js",
    "parts/job-card.js",
    "parts/jobs.js",
    "parts/lists.js",
    "parts/outlines.js",
    "parts/preview.js",
    "parts/public-pages.js",
    "parts/recipe-form.js",
    "parts/region-canvas.js",
    "parts/region-dialog.js",
    "parts/states.js",
    "parts/unblurred-pages.js",
    "parts/widgets.js",
];

pub const HOME: Route = Route {
    key: "GET /",
    id: "getHome",
    access: Access::Public(|_, _| Box::pin(async { Ok(redirect("/console")) })),
    describe: None,
};

pub const CONSOLE: Route = Route {
    key: "GET /console",
    id: "getConsole",
    access: Access::Public(|app, request| Box::pin(file(app, request, "console.html"))),
    describe: None,
};

pub const DOCS: Route = Route {
    key: "GET /docs",
    id: "getDocs",
    access: Access::Public(|app, request| Box::pin(file(app, request, "docs.html"))),
    describe: None,
};

pub const ASSET: Route = Route {
    key: "GET /console/{asset+}",
    id: "getConsoleAsset",
    access: Access::Public(|app, request| Box::pin(file(app, request, &request.parameter))),
    describe: None,
};

pub fn redirect(page: &str) -> Response {
    let mut response = Response::default();
    *response.status_mut() = StatusCode::FOUND;
    reply::set_header(&mut response, "location", page);
    response
}

async fn file(app: &App, request: &Request, name: &str) -> Reply {
    let stand_in = moved::stand_in(name);
    let embedded = FILES.iter().find(|(known, _)| *known == name).map(|&(_, text)| text);
    let text = embedded.or(stand_in.as_deref()).ok_or_else(|| ApiError::not_found("file"))?;
    let tag = format!("\"{}\"", crypto::fingerprint(&[text]));
    // The header is a list, and a proxy that compresses marks the tag as weak.
    let unchanged = request.header("if-none-match").is_some_and(|held| held.contains(&tag));

    let mut response = reply::content(media_type(name), if unchanged { "" } else { text }.to_owned());
    if unchanged {
        *response.status_mut() = StatusCode::NOT_MODIFIED;
    }
    reply::set_header(&mut response, "etag", tag);
    // Asked about on every use, so that a page never mixes the modules of two releases.
    reply::set_header(&mut response, "cache-control", "no-cache");
    reply::set_header(&mut response, "content-security-policy", policy(app));
    reply::set_header(&mut response, "referrer-policy", "no-referrer");
    Ok(response)
}

fn media_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/plain; charset=utf-8",
    }
}

/// On AWS the bucket and the event stream have origins of their own. Locally they are at the public URL, which is
/// another origin than the page's if that was opened as `localhost`.
fn policy(app: &App) -> String {
    let public = Url::parse(&app.settings.public_url).map(|url| url.origin().ascii_serialization()).unwrap_or_default();
    let bucket = format!("'self' {public} https://*.amazonaws.com");
    format!(
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src {bucket}; \
        connect-src {bucket} https://*.on.aws; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
        require-trusted-types-for 'script'"
    )
}
