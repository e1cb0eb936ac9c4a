// What can be done to a job.

import { call, randomKey } from "../../api/client.js";
import { curl } from "../../api/curl.js";
import { ask, showText } from "../../parts/dialog.js";
import { h, saveFile } from "../../parts/dom.js";
import { choice } from "../../parts/fields.js";
import { extensionOf, stemOf } from "../../parts/file-names.js";
import { fetchOutput, flowOf, framesOf, isFinished, jobPath, readJob, sourcesOf } from "../../parts/jobs.js";
import { action } from "../../parts/widgets.js";
import { regenerate } from "./regenerate.js";

/** @import { Generation } from "restage-api" */

/** @param {Generation} job */
function erase(job) {
  const sources = sourcesOf(job);
  /** @param {FormData} data */
  async function submit(data) {
    if (data.has("source")) for (const id of sources) await call("DELETE", `/source-assets/${id}`);
    return call("DELETE", jobPath(job.job_id));
  }
  return ask(
    { title: "Erase the pictures?", verb: "Erase", danger: true, submit },
    h(
      "p",
      {},
      "This job's pictures, cached copies of them and its public link go for good. Its record and ledger line stay.",
    ),
    sources.length === 1 &&
      choice("Erase the original too", { name: "source" }, "With the pictures of every other job made from it."),
    sources.length > 1 &&
      choice(
        `Erase its ${sources.length} frames too`,
        { name: "source" },
        "With the pictures of every other job made from any of them.",
      ),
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

/** @param {Generation} job As it is now, since its page may have been revoked elsewhere. */
function showCurl(job) {
  const { source_asset_id, room_types, style_preset, style_profile, instructions, label, reference, metadata } = job;
  const output = Object.entries(job.output).filter(([, limit]) => limit);
  const adjust = Object.entries(job.adjust ?? {}).filter(([, wish]) => wish !== null);
  const fields = {
    ...(framesOf(job).length > 0 ? { source_asset_ids: framesOf(job) } : { source_asset_id }),
    ...flowOf(job).fields,
    room_types: job.auto_room ? ["auto"] : room_types.length > 0 && room_types,
    ...{ style_preset, style_profile, instructions, label, reference, metadata },
    output: output.length > 0 && Object.fromEntries(output),
    adjust: adjust.length > 0 && Object.fromEntries(adjust),
    regions: !!job.regions?.length && job.regions,
    enhance: job.enhance,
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
  const name = `${stemOf(job)}-restaged${index > 0 ? "-alternate" : ""}.${extensionOf(job.outputs[index])}`;
  saveFile(await fetchOutput(job, index), name);
}

/**
 * @param {Generation} job
 * @param {() => number} shownOutput
 * @param {(changed?: Generation) => void} onChange Gets nothing if the user went back.
 */
export function actionsFor(job, shownOutput, onChange) {
  const hasSource = sourcesOf(job).length > 0;
  return [
    isFinished(job) && action("Erase", () => erase(job).then(onChange), { class: "quiet" }),
    hasSource && action("Copy as curl", () => readJob(job.job_id).then(showCurl), { class: "quiet" }),
    !isFinished(job) && action("Cancel job", () => call("POST", `${jobPath(job.job_id)}/cancel`).then(onChange)),
    isFinished(job) && hasSource && action("Regenerate", () => regenerate(job.job_id)),
    job.outputs.length > 0 && action("Download", () => download(job, shownOutput()), { class: "primary" }),
  ];
}
