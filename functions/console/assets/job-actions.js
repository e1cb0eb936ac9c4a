// What can be done to a job.

import { call, randomKey } from "./api.js";
import { curl } from "./curl.js";
import { ask, showText } from "./dialog.js";
import { h, saveFile } from "./dom.js";
import { choice } from "./fields.js";
import { fetchOutput, fileNameOf, flowOf, isFinished, jobPath } from "./jobs.js";
import { loadOffer, readRecipe, recipeFields } from "./recipe-form.js";
import { action } from "./widgets.js";

/** @import { Generation } from "restage-api" */

/** @param {Generation} job */
async function regenerate(job) {
  const idempotencyKey = randomKey();
  /** @type {Generation | undefined} */
  const child = await ask(
    {
      title: "Regenerate",
      verb: "Start",
      submit: (data) =>
        call("POST", `${jobPath(job.job_id)}/regenerate`, { body: readRecipe(data, job).settings, idempotencyKey }),
    },
    h(
      "p",
      {},
      `A new job from the same photo${job.workflow === "pro_capture" ? ", with the next look" : ""}. This one stays as it is.`,
    ),
    recipeFields(await loadOffer(), { parent: job }),
  );
  if (child) location.hash = `#/jobs/${child.job_id}`;
}

/** @param {Generation} job */
function erase(job) {
  /** @param {FormData} data */
  async function submit(data) {
    if (data.has("source")) await call("DELETE", `/source-assets/${job.source_asset_id}`);
    return call("DELETE", jobPath(job.job_id));
  }
  return ask(
    { title: "Erase the pictures?", verb: "Erase", danger: true, submit },
    h(
      "p",
      {},
      "This job's pictures, cached copies of them and its public link go for good. Its record and ledger line stay.",
    ),
    job.source_asset_id &&
      choice("Erase the original too", { name: "source" }, "With the pictures of every other job made from it."),
  );
}

/** @param {Generation} job */
export const revokeDisclosure = (job) =>
  ask(
    {
      title: "Withdraw the public page?",
      verb: "Withdraw",
      danger: true,
      submit: () => call("DELETE", `${jobPath(job.job_id)}/disclosure`),
    },
    h("p", {}, "The link and any printed QR code stop working at once, for good."),
  );

/** @param {Generation} job */
function showCurl(job) {
  const { source_asset_id, room_types, style_preset, style_profile, instructions, label, reference, metadata } = job;
  const output = Object.entries(job.output).filter(([, limit]) => limit);
  const fields = {
    source_asset_id,
    ...flowOf(job).fields,
    room_types: room_types.length > 0 && room_types,
    ...{ style_preset, style_profile, instructions, label, reference, metadata },
    output: output.length > 0 && Object.fromEntries(output),
    include_alternates: job.include_alternates,
    public_original: job.public_original,
  };
  const body = Object.fromEntries(Object.entries(fields).filter(([, value]) => value));
  const command = curl({ method: "POST", path: "/api/v1/generations", idempotencyKey: randomKey(), body });
  return showText("Copy as curl", "This asks for the same job again. Set RESTAGE_API_KEY first.", command);
}

/**
 * @param {Generation} job
 * @param {number} index
 */
async function download(job, index) {
  const stem = fileNameOf(job)?.replace(/\.\w{2,5}$/, "") ?? job.job_id;
  const extension = job.outputs[index].format.replace("jpeg", "jpg");
  saveFile(await fetchOutput(job, index), `${stem}-restaged${index > 0 ? "-alternate" : ""}.${extension}`);
}

/**
 * @param {Generation} job
 * @param {() => number} shownOutput
 * @param {(changed?: Generation) => void} onChange Gets nothing if the user went back.
 */
export function actionsFor(job, shownOutput, onChange) {
  const hasSource = !!job.source_asset_id;
  return [
    isFinished(job) && action("Erase", () => erase(job).then(onChange), { class: "quiet" }),
    hasSource && action("Copy as curl", () => showCurl(job), { class: "quiet" }),
    !isFinished(job) && action("Cancel job", () => call("POST", `${jobPath(job.job_id)}/cancel`).then(onChange)),
    isFinished(job) && hasSource && action("Regenerate", () => regenerate(job)),
    job.outputs.length > 0 && action("Download", () => download(job, shownOutput()), { class: "primary" }),
  ];
}
