// The dialog that makes a new job from an earlier one's photo, and keeps what was since revoked or blurred so.

import { call, isConflict, isRefusal, randomKey } from "../../api/client.js";
import { ask } from "../../parts/dialog.js";
import { h } from "../../parts/dom.js";
import { jobPath } from "../../parts/jobs.js";
import { LivePreview } from "../../parts/preview.js";
import { jobsOfPhoto, takeDown, takeDownAll, unblurred } from "../../parts/public-pages.js";
import { loadOffer, publishBox, readRecipe, recipeFields } from "../../parts/recipe-form.js";
import { withAreaNumbers } from "../../parts/region-dialog.js";
import { messageOf } from "../../parts/states.js";
import { toast } from "../../parts/widgets.js";
import { Areas } from "./regenerate-areas.js";

/** @import { Generation, Region } from "restage-api" */
/** @import { Found } from "../../parts/public-pages.js" */
/** @typedef {{ public_original: boolean, regions: Region[] }} Body */

/**
 * Whether publishing is still the latest choice: no job of the photo was made private since this one was made.
 * @param {Found} found
 */
const isPublished = ({ job, jobs }) =>
  job.public_original &&
  !jobs.some((other) => !other.public_original && Date.parse(other.updated_at) > Date.parse(job.created_at));

/**
 * Sends one regenerate, however often it is tried and whatever is changed between the tries.
 * @param {string} id The parent's.
 */
function sender(id) {
  let idempotencyKey = randomKey();
  /** @type {Body[]} */
  let tried = [];
  /** @type {(body: () => Promise<Body>) => Promise<Generation>} */
  const post = (body) => call("POST", `${jobPath(id)}/regenerate`, { body, idempotencyKey });

  /** The job of a try whose answer was lost. Only that try's body gets it, and the others are refused. */
  async function recall() {
    for (const body of tried) {
      try {
        return await post(async () => body);
      } catch (error) {
        if (!isRefusal(error) || error.status === 429) throw error;
      }
    }
  }

  /**
   * @param {Body} body
   * @param {() => Promise<void>} check Runs before each try, and throws if the body is no longer wanted.
   */
  return async function send(body, check) {
    try {
      return await post(() => check().then(() => body));
    } catch (error) {
      const made = isConflict(error) && (await recall());
      tried.push(body);
      if (!made) throw error;
      const showsMore = body.public_original ? unblurred([made], body.regions).length > 0 : !!made.disclosure_url;
      if (showsMore) await takeDown(made);
      [idempotencyKey, tried] = [randomKey(), []];
      const page = showsMore ? " Its public page was taken down." : "";
      throw new Error(`An earlier try did make a job, with the settings that it had.${page} Start makes another.`, {
        cause: error,
      });
    }
  };
}

/** @param {string} id */
export async function regenerate(id) {
  const address = location.hash;
  const [offer, opened] = await Promise.all([loadOffer(), jobsOfPhoto(id)]);
  if (location.hash !== address) return;
  const { job } = opened;
  const preview = new LivePreview((data) => ({
    path: `${jobPath(id)}/preview`,
    body: { ...readRecipe(data, job).settings, regions: areas.toSend },
  }));
  /** @type {Areas} */
  const areas = new Areas(opened, () => preview.refresh());
  const send = sender(id);
  const fields = h(
    "fieldset",
    { class: "stack" },
    // First, so that an offer which is ticked is never out of sight when the dialog opens.
    areas.elements,
    recipeFields(offer, { parent: { ...job, public_original: isPublished(opened) }, preview: preview.element }),
  );
  preview.follow(fields);
  let last = opened;

  /** Another tab or program may have revoked a page, or added a blur, while the dialog was open. */
  async function checkUnchanged() {
    const [before, now] = [last, await jobsOfPhoto(id)];
    last = now;
    const isRevoked = now.jobs.some(
      (other) =>
        !other.public_original && before.jobs.some((old) => old.job_id === other.job_id && old.public_original),
    );
    const hasMore = areas.update(now);
    if (publishBox(fields).checked && (isRevoked || (isPublished(before) && !isPublished(now)))) {
      publishBox(fields).checked = false;
      throw new Error(
        "This photo was made private meanwhile, so “Publish the original” is now unticked. Press Start again.",
      );
    }
    if (hasMore)
      throw new Error("This photo was given a blur or a public page meanwhile. Check it, then press Start again.");
  }

  /**
   * @param {FormData} data
   * @param {AbortSignal} dismissed
   */
  async function start(data, dismissed) {
    const regions = areas.toSend;
    const check = () => checkUnchanged().then(() => dismissed.throwIfAborted());
    const child = await send({ ...readRecipe(data, job).settings, regions }, check).catch((error) => {
      const placeOf = (/** @type {number} */ index) => areas.regions.indexOf(regions[index]);
      if (isRefusal(error)) error.message = withAreaNumbers(error.message, placeOf);
      throw error;
    });
    // The new job's page goes on naming any that is still up.
    if (data.has("take_down"))
      await takeDownAll(areas.pages).catch((error) =>
        toast(`The job has started, but an unblurred page is still public. ${messageOf(error)}`, "bad"),
      );
    return child;
  }

  /** @type {typeof start} The fields are locked meanwhile, so that they never show another choice than is sent. */
  async function submit(data, dismissed) {
    if (areas.isMarking) throw new Error("Nothing has started, since Mark areas was still opening.");
    const focused = document.activeElement;
    fields.disabled = true;
    try {
      return await start(data, dismissed);
    } finally {
      fields.disabled = false;
      preview.refresh();
      if (focused instanceof HTMLElement && fields.contains(focused)) focused.focus();
    }
  }

  const look = job.workflow === "pro_capture" ? ", with the next look unless you adjust it" : "";
  const child = await ask(
    { title: "Regenerate", verb: "Start", submit },
    h("p", {}, `A new job from the same photo${look}. This one keeps its pictures.`),
    fields,
  );
  if (child) location.hash = `#/jobs/${child.job_id}`;
}
