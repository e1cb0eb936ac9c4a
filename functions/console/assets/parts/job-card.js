// A job as a picture with its name, in the gallery and in a listing.

import { h } from "./dom.js";
import { words } from "./format.js";
import { isFinished, outputImage, statusOf, titleOf, whyNoPicture } from "./jobs.js";

/** @import { Generation } from "restage-api" */

/** @param {Generation} job */
export function coverOf(job) {
  if (job.outputs.length > 0) return outputImage(job, 0, { alt: "", loading: "lazy" }, "preview_url");
  if (!isFinished(job)) return statusOf(job);
  if (!job.failure) return h("small", {}, whyNoPicture(job));
  return [statusOf(job), job.failure.code !== "canceled" && h("small", {}, words(job.failure.code))];
}

/**
 * @param {Generation} job
 * @param {HTMLElement} cover
 * @param {...import("./dom.js").Child} lines
 */
export const card = (job, cover, ...lines) =>
  h(
    "a",
    { class: "card", href: `#/jobs/${job.job_id}` },
    cover,
    h("strong", {}, titleOf(job)),
    lines.map((line) => h("small", {}, line)),
  );
