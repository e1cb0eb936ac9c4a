//! Every address that the console was released at still gives what it gave.

use std::collections::BTreeMap;

use url::Url;

use crate::support::{TestApp, workspace};

/// What was released under `/console/`.
const RELEASED: &str = "
    adjust-form.js api.js app.js base.css checks.js compare.js console.css console.html curl.js deliveries.js
    dialog.js docs-schema.js docs.css docs.html docs.js dom.js fields.js file-names.js files.js findings.js
    follow.js format.js gallery-page.js icon.svg job-actions.js job-card.js job-facts.js job-frames.js job-page.js
    jobs.js keys-page.js ledger-page.js listing-page.js lists.js outlines.js panorama.js photo.js photos.css
    public-pages.js queue.js recipe-form.js regenerate-areas.js regenerate.js region-canvas.js region-dialog.js
    requests-page.js session.js shoot.js sign-in-page.js spec.js start.js states.js styles-page.js submit.js
    unblurred-pages.js upload-page.js upload-row.js usage-page.js webhooks-page.js widgets.js zip.js";

fn media_type(path: &str) -> &'static str {
    match path.rsplit_once('.').map(|(_, extension)| extension) {
        None | Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("svg") => "image/svg+xml",
        Some(_) => panic!("{path} is of no known kind"),
    }
}

/// The text at each of these paths and of all that they name, resolved as a browser would.
async fn load(app: &TestApp, mut paths: Vec<String>) -> BTreeMap<String, String> {
    let (origin, mut loaded) = (Url::parse(&app.url).unwrap(), BTreeMap::new());
    while let Some(path) = paths.pop() {
        if loaded.contains_key(&path) {
            continue;
        }
        let answer = app.get(&path).without_key().await;
        assert_eq!((answer.status, answer.header("content-type")), (200, Some(media_type(&path))), "{path}");
        assert_eq!(answer.header("cache-control"), Some("no-cache"), "{path}");

        let (url, text) = (origin.join(&path).unwrap(), answer.text());
        let named = text.split('"').filter(|it| ["./", "../", "/console/"].iter().any(|start| it.starts_with(start)));
        paths.extend(named.map(|name| url.join(name).unwrap().path().to_owned()));
        loaded.insert(path, text);
    }
    loaded
}

#[tokio::test]
async fn every_released_file_loads_with_all_that_it_imports() {
    let app = TestApp::start().await;

    let loaded = load(&app, RELEASED.split_whitespace().map(|name| format!("/console/{name}")).collect()).await;

    // An open tab imports a page when it is first visited, and calls its `render`.
    for (path, text) in loaded.iter().filter(|(path, _)| path.ends_with("-page.js")) {
        let moved_to = text.strip_prefix("export * from \"./").and_then(|rest| rest.split('"').next()).unwrap();
        let page = &loaded[&format!("/console/{moved_to}")];
        assert!(page.contains("export const render ") || page.contains("export function render("), "{path}");
    }
}

#[tokio::test]
async fn the_pages_load_every_file_of_the_folder_and_only_at_its_own_path() {
    let (app, folder) = (TestApp::start().await, workspace().join("functions/console/assets"));
    let (mut unread, mut files) = (vec![folder.clone()], BTreeMap::new());
    while let Some(path) = unread.pop() {
        if path.is_dir() {
            unread.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else {
            let name = path.strip_prefix(&folder).unwrap().to_str().unwrap();
            let url = name.strip_suffix(".html").map_or(format!("/console/{name}"), |page| format!("/{page}"));
            files.insert(url, std::fs::read_to_string(&path).unwrap());
        }
    }

    let loaded = load(&app, vec!["/console".into(), "/docs".into()]).await;

    assert_eq!(Vec::from_iter(loaded.keys()), Vec::from_iter(files.keys()));
    for (path, text) in files {
        assert!(loaded[&path] == text, "{path} is not its file");
    }
}

#[tokio::test]
async fn only_a_file_is_found_below_the_console() {
    let app = TestApp::start().await;

    for path in ["parts", "parts/missing.js", "pages/dom.js", "parts/..%2F..%2Fassets.rs"] {
        app.get(&format!("/console/{path}")).await.refused(404, "not_found", "file");
    }
    for path in ["/console/parts/", "/console/parts//dom.js", "/original/two/segments"] {
        app.get(path).await.refused(404, "not_found", "route");
    }
}
