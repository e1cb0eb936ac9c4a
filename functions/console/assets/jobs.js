// What the console knows about jobs: the valid kinds, and how to word one.

import { call } from "./api.js";
import { h } from "./dom.js";
import { words } from "./format.js";
import { badge } from "./widgets.js";

/** @import { CaptureType, Generation, Mode, Workflow } from "restage-api" */

/**
 * A valid combination of workflow, capture type and mode, and what else it takes.
 * @typedef {object} Flow
 * @property {string} name
 * @property {string} hint
 * @property {{ workflow: Workflow, capture_type: CaptureType, mode?: Mode }} fields
 * @property {boolean} [rooms]
 * @property {"optional" | "required"} [style]
 */

/** @type {(mode: Mode) => Flow["fields"]} */
const staged = (mode) => ({ workflow: "staging", capture_type: "photo", mode });

/** @type {Flow[]} */
export const FLOWS = [
  { name: "Enhance", hint: "Light, colour and verticals", fields: { workflow: "pro_capture", capture_type: "photo" } },
  { name: "Refurnish", hint: "New furniture, same room", fields: staged("refurnish"), rooms: true, style: "optional" },
  { name: "Renovate", hint: "New finishes as well", fields: staged("renovate"), rooms: true, style: "optional" },
  { name: "Clean", hint: "Clutter taken out", fields: staged("clean") },
  {
    name: "Panorama",
    hint: "Stage a 360° photo",
    fields: { workflow: "staging", capture_type: "panorama360" },
    style: "required",
  },
  {
    name: "Floor plan",
    hint: "Furnish a drawing",
    fields: { workflow: "staging", capture_type: "floorplan" },
    style: "optional",
  },
];

/** The rooms that may share one photo. */
export const ROOM_FAMILIES = [
  ["Living Room", "Kitchen", "Dining Room"],
  ["Bathroom", "Shower", "Toilet"],
];

/** @param {{ workflow: string, mode?: string | null }} job A job or a ledger line. */
export const flowOf = ({ workflow, mode }) =>
  FLOWS.find(
    ({ fields }) => fields.workflow === workflow && (!mode || mode === (fields.mode ?? fields.capture_type)),
  ) ?? FLOWS[0];

/** @param {Generation} job */
export const isFinished = (job) => job.status === "succeeded" || job.status === "failed";

/** @param {string} id */
export const jobPath = (id) => `/generations/${encodeURIComponent(id)}`;

/**
 * @param {string} id
 * @param {AbortSignal} [signal]
 * @returns {Promise<Generation>}
 */
export const readJob = (id, signal) => call("GET", jobPath(id), { signal });

/**
 * @param {string} id
 * @param {string} label
 */
export const jobLink = (id, label) => h("a", { href: `#/jobs/${id}` }, label);

/** @param {Generation} job The console records the name of each file that it sends. */
export function fileNameOf({ metadata }) {
  const name = metadata?.file_name;
  return typeof name === "string" ? name : undefined;
}

/** @param {Generation} job */
export const titleOf = (job) => fileNameOf(job) || job.reference || job.room_types.join(", ") || "Untitled photo";

/** @param {Generation} job */
export const summaryOf = (job) =>
  [flowOf(job).name, job.room_types.join(", "), job.style_preset && words(job.style_preset)]
    .filter(Boolean)
    .join(" · ");

/** @param {Generation} job */
export function statusOf(job) {
  const { stage, attempt } = job.progress;
  if (job.failure?.code === "canceled") return badge("canceled");
  if (isFinished(job)) return badge(job.status);
  return badge(attempt > 1 ? `${stage}, attempt ${attempt}` : stage, "busy");
}

/** @param {Generation} job A finished job without outputs. */
export const whyNoPicture = (job) =>
  job.failure?.message ?? (job.erased_at ? "Its pictures were erased." : "Its pictures have expired.");

/**
 * An output's picture. Links last 15 minutes, so one that fails is signed anew, once.
 * @param {Generation} job
 * @param {number} index
 * @param {import("./dom.js").Attributes} attributes
 * @param {"image_url" | "preview_url"} size
 */
export function outputImage(job, index, attributes, size = "image_url") {
  const image = h("img", { decoding: "async", ...attributes, src: job.outputs[index][size] });
  const renew = async () => {
    const link = await freshLink(job, index, size).catch(() => null);
    if (link) image.src = link;
  };
  image.addEventListener("error", renew, { once: true });
  return image;
}

/**
 * @param {Generation} job
 * @param {number} index
 * @param {"image_url" | "preview_url"} size
 */
async function freshLink(job, index, size = "image_url") {
  const latest = await readJob(job.job_id);
  if (index >= latest.outputs.length) throw new Error(whyNoPicture(latest));
  return latest.outputs[index][size];
}

/**
 * @param {Generation} job
 * @param {number} index
 */
export async function fetchOutput(job, index) {
  // A copy that an <img> left in the cache lacks the bucket's CORS headers.
  const response = await fetch(await freshLink(job, index), { cache: "no-store" });
  if (!response.ok) throw new Error(`The picture's link answered with status ${response.status}.`);
  return response.blob();
}
