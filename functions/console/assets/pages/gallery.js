// The organization's jobs as a wall of pictures.

import { loadSpec, valuesOf } from "../api/spec.js";
import { fill, h } from "../parts/dom.js";
import { field } from "../parts/fields.js";
import { follow } from "../parts/follow.js";
import { time } from "../parts/format.js";
import { card, coverOf } from "../parts/job-card.js";
import { listingLink, summaryOf, titleOf } from "../parts/jobs.js";
import { dateFilters, filtered, paged, statusFilter } from "../parts/lists.js";
import { empty, loading } from "../parts/states.js";
import { pageHead, report } from "../parts/widgets.js";

/** @import { Generation } from "restage-api" */

/**
 * @param {Generation} job
 * @param {AbortSignal} signal
 */
function tile(job, signal) {
  const cover = h("div", { class: "cover" }, coverOf(job));
  follow(job, (latest) => fill(cover, coverOf(latest)), signal).catch(report);
  return h(
    "li",
    {},
    card(
      job,
      cover,
      [summaryOf(job), job.reference !== titleOf(job) && job.reference && ` · ${job.reference}`],
      [time(job.created_at), job.sandbox && " · Sandbox"],
    ),
    job.batch_id && listingLink(job.batch_id, "Open its listing", { class: "to-listing" }),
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

/** @param {import("../parts/states.js").Visit} visit */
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
        show: (/** @type {Generation} */ job) => tile(job, signal),
      }),
    );
  }),
];
