// What the console knows about jobs: the valid kinds, and how to word one.

import { call } from "../api/client.js";
import { h } from "./dom.js";
import { counted, words } from "./format.js";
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
  { name: "Sky", hint: "A new sky, outdoors", fields: staged("sky") },
  { name: "Twilight", hint: "The house at dusk", fields: staged("twilight") },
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

/**
 * @param {string} id A batch's.
 * @param {string} label
 * @param {import("./dom.js").Attributes} [attributes]
 */
export const listingLink = (id, label, attributes) => h("a", { ...attributes, href: `#/listings/${id}` }, label);

/** @param {Generation} job The console records the name of each file that it sends. */
export function fileNameOf({ metadata }) {
  const name = metadata?.file_name;
  return typeof name === "string" ? name : undefined;
}

/** @param {Generation} job The sources that it merges, or none. */
export const framesOf = (job) => job.source_asset_ids ?? [];

/** @param {Generation} job */
export const sourcesOf = (job) =>
  framesOf(job).length > 0 ? framesOf(job) : job.source_asset_id ? [job.source_asset_id] : [];

/**
 * @param {Generation} job
 * @param {string} id One of its frames, under which the console records that file's name.
 */
export function frameNameOf({ metadata }, id) {
  const name = metadata?.[id];
  return typeof name === "string" ? name : undefined;
}

/** @param {Generation} job */
export const titleOf = (job) => fileNameOf(job) || job.reference || job.room_types.join(", ") || "Untitled photo";

/** @param {Generation} job */
export const summaryOf = (job) =>
  [
    flowOf(job).name,
    framesOf(job).length > 0 && counted(framesOf(job).length, "frame"),
    job.room_types.join(", "),
    job.style_preset && words(job.style_preset),
  ]
    .filter(Boolean)
    .join(" · ");

/** @param {Generation} job */
export function statusOf(job) {
  const { stage, attempt } = job.progress;
  if (job.failure?.code === "canceled") return badge("canceled");
  if (isFinished(job)) return badge(job.status);
  if (job.progress.waiting) return badge("waiting for a provider", "busy");
  return badge(attempt > 1 ? `${stage}, attempt ${attempt}` : stage, "busy");
}

/** @param {Generation} job A finished job without outputs. */
export function whyNoPicture(job) {
  if (!job.failure) return job.erased_at ? "Its pictures were erased." : "Its pictures have expired.";
  return framesOf(job).reduce((text, id) => text.replaceAll(id, () => frameNameOf(job, id) ?? id), job.failure.message);
}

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
export const fetchOutput = async (job, index) => fetchPicture(await freshLink(job, index));

/** @param {string} id A source's. The service keeps a JPEG of it, which any browser can show. */
export async function fetchOriginal(id) {
  const { original_url } = await call("GET", `/source-assets/${id}`);
  if (!original_url) throw new Error("The original is no longer kept.");
  return fetchPicture(original_url);
}

/** @param {string} link */
export async function fetchPicture(link) {
  // A copy that an <img> left in the cache lacks the bucket's CORS headers.
  const response = await fetch(link, { cache: "no-store" });
  if (!response.ok) throw new Error(`The picture's link answered with status ${response.status}.`);
  return response.blob();
}
