//! The addresses that modules were released at, which a tab that stays open across an upgrade still asks for.

/// Each module's released name, and its path now.
const MOVED: &[(&str, &str)] = &[
    ("adjust-form.js", "parts/adjust-form.js"),
    ("api.js", "api/client.js"),
    ("checks.js", "parts/checks.js"),
    ("compare.js", "pages/job/compare.js"),
    ("curl.js", "api/curl.js"),
    ("deliveries.js", "pages/webhooks/deliveries.js"),
    ("dialog.js", "parts/dialog.js"),
    ("docs-schema.js", "pages/docs/schema.js"),
    ("dom.js", "parts/dom.js"),
    ("fields.js", "parts/fields.js"),
    ("file-names.js", "parts/file-names.js"),
    ("files.js", "parts/files.js"),
    ("findings.js", "pages/job/findings.js"),
    ("follow.js", "parts/follow.js"),
    ("format.js", "parts/format.js"),
    ("gallery-page.js", "pages/gallery.js"),
    ("job-actions.js", "pages/job/actions.js"),
    ("job-card.js", "parts/job-card.js"),
    ("job-facts.js", "pages/job/facts.js"),
    ("job-frames.js", "pages/job/frames.js"),
    ("job-page.js", "pages/job/index.js"),
    ("jobs.js", "parts/jobs.js"),
    ("keys-page.js", "pages/keys.js"),
    ("ledger-page.js", "pages/ledger.js"),
    ("listing-page.js", "pages/listing/index.js"),
    ("lists.js", "parts/lists.js"),
    ("outlines.js", "parts/outlines.js"),
    ("panorama.js", "pages/job/panorama.js"),
    ("photo.js", "pages/upload/photo.js"),
    ("public-pages.js", "parts/public-pages.js"),
    ("queue.js", "pages/upload/queue.js"),
    ("recipe-form.js", "parts/recipe-form.js"),
    ("regenerate-areas.js", "pages/job/regenerate-areas.js"),
    ("regenerate.js", "pages/job/regenerate.js"),
    ("region-canvas.js", "parts/region-canvas.js"),
    ("region-dialog.js", "parts/region-dialog.js"),
    ("requests-page.js", "pages/requests.js"),
    ("session.js", "api/session.js"),
    ("shoot.js", "pages/upload/shoot.js"),
    ("sign-in-page.js", "pages/sign-in.js"),
    ("spec.js", "api/spec.js"),
    ("start.js", "pages/upload/start.js"),
    ("states.js", "parts/states.js"),
    ("styles-page.js", "pages/styles.js"),
    ("submit.js", "pages/upload/submit.js"),
    ("unblurred-pages.js", "parts/unblurred-pages.js"),
    ("upload-page.js", "pages/upload/index.js"),
    ("upload-row.js", "pages/upload/row.js"),
    ("usage-page.js", "pages/usage.js"),
    ("webhooks-page.js", "pages/webhooks/index.js"),
    ("widgets.js", "parts/widgets.js"),
    ("zip.js", "pages/listing/zip.js"),
];

/// A module that passes on the moved one's exports. A copy's relative imports would not resolve, and a redirect would
/// make a second instance of it, since a browser knows a module by the address that it asked for.
pub fn stand_in(name: &str) -> Option<String> {
    let (_, path) = MOVED.iter().find(|(released, _)| *released == name)?;
    Some(format!("export * from \"./{path}\";\n"))
}
