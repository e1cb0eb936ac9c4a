// One listing: the jobs of a batch together, and their results as one ZIP.

import { call, sleep } from "../../api/client.js";
import { checkNotes, checksOf, listingNotes, standingOut } from "../../parts/checks.js";
import { fill, h, saveFile } from "../../parts/dom.js";
import { extensionOf, safeStem, stemOf, uniqueNames } from "../../parts/file-names.js";
import { counted, time } from "../../parts/format.js";
import { card, coverOf } from "../../parts/job-card.js";
import { fetchOutput, fileNameOf, isFinished, summaryOf, whyNoPicture } from "../../parts/jobs.js";
import { loading, messageOf } from "../../parts/states.js";
import { action, badge, pageHead, report } from "../../parts/widgets.js";
import { zip } from "./zip.js";

/** @import { Batch, BatchItem, Generation } from "restage-api" */

const POLL_MS = { running: 2000, completed: 10_000 };

/** @param {Batch} batch */
const jobsOf = ({ items }) => items.flatMap(({ job }) => job ?? []);

/**
 * @param {Batch} batch
 * @param {(done: number, total: number) => void} onProgress
 */
async function download(batch, onProgress) {
  const pictures = jobsOf(batch).flatMap((job) =>
    job.outputs.map((output, index) => ({
      job,
      index,
      stem: stemOf(job) + (index > 0 ? "-alternate" : ""),
      extension: extensionOf(output),
    })),
  );
  if (pictures.length === 0) throw new Error("The listing's pictures were erased or have expired.");
  const names = uniqueNames(pictures);
  const files = [];
  for (const [place, { job, index }] of pictures.entries()) {
    onProgress(place, pictures.length);
    const blob = await fetchOutput(job, index).catch((error) => {
      throw new Error(`${names[place]} could not be fetched, so no ZIP was made. ${messageOf(error)}`);
    });
    files.push(new File([blob], names[place]));
  }
  saveFile(await zip(files), `${safeStem(batch.reference ?? "") || batch.batch_id}.zip`);
}

/**
 * @param {BatchItem} item
 * @param {Generation[]} jobs The whole listing's, since a check may name another by its id.
 */
function tile(item, jobs) {
  const { index, job, error } = item;
  if (!job)
    return [
      h(
        "div",
        { class: "card" },
        h("div", { class: "cover" }, badge("not started")),
        h("strong", {}, `Photo ${index + 1}`),
      ),
      h("small", { class: "bad" }, error?.message),
    ];
  /** @param {string} message */
  const withNames = (message) =>
    jobs.reduce((text, other) => text.replaceAll(other.job_id, () => fileNameOf(other) || other.job_id), message);
  return [
    card(job, h("div", { class: "cover" }, coverOf(job)), summaryOf(job)),
    job.failure && h("small", { class: "bad" }, whyNoPicture(job)),
    ...checkNotes(standingOut(item), withNames),
  ];
}

/** @param {BatchItem} item What its tile shows. Links are left out, since every reading signs them anew. */
const shapeOf = ({ job, checks, error }) =>
  JSON.stringify(job ? [job.status, job.progress, job.outputs.map(checksOf), checks] : error?.message);

/** @param {Batch} batch */
function tally(batch) {
  const jobs = jobsOf(batch);
  /** @type {[number, string][]} */
  const counts = [
    [jobs.filter((job) => !isFinished(job)).length, "under way"],
    [jobs.filter((job) => job.failure).length, "failed"],
    [batch.items.length - jobs.length, "not started"],
    [batch.items.filter((item) => checksOf(standingOut(item)).length > 0).length, "to check"],
  ];
  return [
    counted(batch.items.length, "photo"),
    ...counts.filter(([count]) => count > 0).map(([count, state]) => `${count} ${state}`),
  ].join(" · ");
}

/** @param {import("../../parts/states.js").Visit} visit */
export const render = ({ id, signal }) =>
  loading(async () => {
    /** @type {(signal?: AbortSignal) => Promise<Batch>} */
    const read = (signal) => call("GET", `/batches/${encodeURIComponent(id)}`, { signal });
    let batch = await read(signal);
    const tiles = batch.items.map(() => ({ element: h("li"), shape: "" }));
    const status = h("span", { role: "status" });
    const notes = h("div", { class: "listing-notes" });
    let isZipping = false;

    const button = action("Download ZIP", zipResults, { class: "primary" });
    async function zipResults() {
      isZipping = true;
      try {
        await download(await read(), (done, total) => fill(button, `Fetching ${done + 1} of ${total}…`));
      } finally {
        isZipping = false;
        draw();
      }
    }

    function draw() {
      const jobs = jobsOf(batch);
      for (const [index, item] of batch.items.entries()) {
        const shape = shapeOf(item);
        if (shape !== tiles[index].shape) fill(tiles[index].element, tile(item, jobs));
        tiles[index].shape = shape;
      }
      fill(notes, listingNotes(batch));
      if (status.textContent !== tally(batch)) fill(status, tally(batch));
      const [ready, total] = [jobs.filter((job) => job.outputs.length > 0).length, batch.items.length];
      button.hidden = ready === 0;
      if (!isZipping) fill(button, ready < total ? `Download ZIP (${ready} of ${total})` : "Download ZIP");
    }

    /** An item that a limit refused may yet be sent again. */
    async function watch() {
      while (batch.status === "running" || batch.items.some(({ error }) => error?.retryable)) {
        await sleep(POLL_MS[batch.status], signal);
        batch = await read(signal);
        draw();
      }
    }

    const title = batch.reference || "Untitled listing";
    document.title = `${title} · Restage`;
    draw();
    watch().catch(report);
    const [first] = jobsOf(batch);
    const isMatched = jobsOf(batch).some((job) => job.matched);
    const lead = [
      first?.sandbox && badge("sandbox"),
      isMatched && badge("matched"),
      status,
      " · ",
      time(batch.created_at),
    ];
    return [
      pageHead(title, lead, button),
      notes,
      h(
        "ul",
        { class: "gallery" },
        tiles.map(({ element }) => element),
      ),
    ];
  });
