// The organization's jobs as a wall of pictures.

import { fill, h } from "./dom.js";
import { field } from "./fields.js";
import { follow } from "./follow.js";
import { time, words } from "./format.js";
import { isFinished, outputImage, statusOf, summaryOf, titleOf, whyNoPicture } from "./jobs.js";
import { dateFilters, filtered, paged, statusFilter } from "./listing.js";
import { loadSpec, valuesOf } from "./spec.js";
import { empty, loading } from "./states.js";
import { pageHead, report } from "./widgets.js";

/** @import { Generation } from "restage-api" */

/** @param {Generation} job */
function cover(job) {
  if (job.outputs.length > 0) return outputImage(job, 0, { alt: "", loading: "lazy" }, "preview_url");
  if (!isFinished(job)) return statusOf(job);
  if (!job.failure) return h("small", {}, whyNoPicture(job));
  return [statusOf(job), job.failure.code !== "canceled" && h("small", {}, words(job.failure.code))];
}

/**
 * @param {Generation} job
 * @param {AbortSignal} signal
 */
function card(job, signal) {
  const frame = h("div", { class: "cover" }, cover(job));
  follow(job, (latest) => fill(frame, cover(latest)), signal).catch(report);
  const title = titleOf(job);
  return h(
    "li",
    {},
    h(
      "a",
      { class: "card", href: `#/jobs/${job.job_id}` },
      frame,
      h("strong", {}, title),
      h("small", {}, summaryOf(job), job.reference !== title && job.reference && ` · ${job.reference}`),
      h("small", {}, time(job.created_at), job.sandbox && " · Sandbox"),
    ),
  );
}

function frame() {
  const slot = h("ul", { class: "gallery" });
  return { element: slot, slot };
}

const firstVisit = () =>
  empty(
    "No photos yet",
    "Send one photo or a whole listing, and the results gather here.",
    h("a", { class: "button primary", href: "#/new" }, "Add your first photo"),
  );

/** @param {import("./app.js").Visit} visit */
export const render = ({ signal }) => [
  pageHead("Gallery", "Every job, newest first."),
  loading(async () => {
    const controls = [
      field("Reference", h("input", { name: "reference", maxlength: 200, placeholder: "Exactly as sent" })),
      statusFilter(valuesOf(await loadSpec(), "JobStatus")),
      ...dateFilters(),
    ];
    signal.throwIfAborted();
    return filtered({ controls, signal }, (query, signal, none = firstVisit()) =>
      paged({
        path: "/generations",
        query,
        signal,
        frame,
        none,
        show: (/** @type {Generation} */ job) => card(job, signal),
      }),
    );
  }),
];
