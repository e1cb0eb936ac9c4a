// Finding the public pages that show a photo, and taking them down.

import { ApiError, call, collect } from "../api/client.js";
import { h } from "./dom.js";
import { time } from "./format.js";
import { isFinished, jobPath, readJob, sourcesOf, titleOf } from "./jobs.js";

/** @import { Generation, Region } from "restage-api" */
/** @typedef {{ job: Generation, jobs: Generation[], isWhole: boolean }} Found `isWhole` if every job was searched. */

/** The API cannot list jobs by photo, so the latest are read, 200 to a page. More would make a dialog slow to open. */
const SEARCHED_PAGES = 5;

export const UNSEARCHED =
  "Only the latest jobs were searched, so an older job of this photo may have a public page too.";

/** @param {Region[]} [regions] */
export const blursOf = (regions = []) => regions.filter(({ action }) => action === "blur");

/**
 * @param {Region[]} regions
 * @param {Region} region
 */
export const holds = (regions, { action, polygon }) =>
  regions.some((other) => other.action === action && String(other.polygon) === String(polygon));

/**
 * The jobs whose public page shows, or will show, something that these regions blur.
 * @param {Generation[]} jobs
 * @param {Region[]} [regions]
 */
export const unblurred = (jobs, regions) =>
  jobs.filter((job) => job.disclosure_url && blursOf(regions).some((blur) => !holds(job.regions ?? [], blur)));

/**
 * A job as it is now, and every job that shares a frame with it, itself included.
 * @param {string} id
 * @param {AbortSignal} [signal]
 * @returns {Promise<Found>}
 */
export async function jobsOfPhoto(id, signal) {
  const { items, next_cursor } = await collect("/generations", { signal }, SEARCHED_PAGES);
  // Read after the list, which may lag behind and may not reach so far back.
  const line = [await readJob(id, signal)];
  for (let parent; (parent = line[0].parent_job_id);) line.unshift(await readJob(parent, signal));
  const job = line[line.length - 1];
  const others = /** @type {Generation[]} */ (items).filter(
    (other) =>
      sourcesOf(other).some((source) => sourcesOf(job).includes(source)) &&
      !line.some(({ job_id }) => job_id === other.job_id),
  );
  return { job, jobs: [...line, ...others.reverse()], isWhole: !next_cursor };
}

/**
 * An unfinished job is canceled, since nothing else keeps its page from going up.
 * @param {Generation} job
 * @returns {Promise<Generation>}
 */
export async function takeDown(job) {
  const [path, patiently] = [jobPath(job.job_id), { onLimit() {} }];
  try {
    if (!isFinished(job)) return await call("POST", `${path}/cancel`, patiently);
  } catch (error) {
    if (!(error instanceof ApiError && error.code === "not_cancelable")) throw error;
  }
  return call("DELETE", `${path}/disclosure`, patiently);
}

/**
 * Tries every one, and then throws the first failure.
 * @param {Generation[]} jobs
 */
export async function takeDownAll(jobs) {
  /** @type {unknown[]} */
  const failures = [];
  for (const job of jobs) await takeDown(job).catch((error) => failures.push(error));
  if (failures.length > 0) throw failures[0];
}

/** @param {Generation[]} jobs */
export const pageList = (jobs) =>
  h(
    "ul",
    { class: "page-list" },
    jobs.map((job) =>
      h(
        "li",
        {},
        isFinished(job)
          ? h("a", { href: job.disclosure_url, target: "_blank", rel: "noreferrer" }, titleOf(job))
          : `${titleOf(job)}, which is unfinished and would be canceled`,
        " · ",
        time(job.created_at),
      ),
    ),
  );
