// Turning rows into jobs, exactly once: several files as a listing, and a lone one by itself.

import { call, isConflict, isRefusal, randomKey, sleep } from "../../api/client.js";
import { standingOut } from "../../parts/checks.js";
import { takeDown } from "../../parts/public-pages.js";
import { messageOf } from "../../parts/states.js";
import { report, toast } from "../../parts/widgets.js";
import { bodyWith, tellOfLimit, uploading } from "./submit.js";

/** @import { Batch, Generation } from "restage-api" */
/** @import { UploadRow } from "./row.js" */
/** @import { OnStatus } from "./submit.js" */
/**
 * @typedef {object} Options
 * @property {boolean} match
 * @property {(batch: Batch) => void} onListing
 * @property {(batch: Batch) => void} onEnded
 * @property {() => void} onChange
 */

/** The API's limit for a batch. */
export const MAX_LISTING = 50;

/** How often a batch is sent again without gaining a job, unless it is for a rate limit. */
const FRUITLESS_TRIES = 3;

let underWay = 0;

export const isStarting = () => underWay > 0;

/**
 * One press of Start. Whether to publish is read anew for every try of every request, and again when it is answered.
 * That can only change from yes to no, so a later tick never publishes what was started before it.
 */
export class Start {
  /** @type {Map<UploadRow, Generation>} The jobs that were made with a public page. */
  published = new Map();
  #isPublic;
  #settings;
  #options;

  /**
   * @param {Record<string, unknown>} settings The fields of a create that the rows share.
   * @param {Options} options
   */
  constructor({ public_original, ...settings }, options) {
    this.#isPublic = public_original === true;
    this.#settings = settings;
    this.#options = options;
  }

  /** @param {UploadRow[]} rows */
  send(rows) {
    const ingested = rows.filter((row) => row.sourceIds.length > 0);
    const listed = rows.flatMap((row) => row.photos).length > 1 ? ingested : [];
    for (let from = 0; from < listed.length; from += MAX_LISTING)
      this.#sendListing(listed.slice(from, from + MAX_LISTING));
    for (const row of rows) if (!listed.includes(row)) this.#sendAlone(row);
  }

  stopPublishing() {
    this.#isPublic = false;
  }

  /** A job that had to be canceled for it is made again without a page. */
  async takeDown(rows = [...this.published.keys()]) {
    this.stopPublishing();
    const jobs = [...this.published].filter(([row]) => rows.includes(row));
    for (const [row] of jobs) {
      this.published.delete(row);
      row.takingDown();
    }
    this.#options.onChange();
    const canceled = [];
    underWay++;
    for (const [row, job] of jobs) {
      try {
        const [wasRunning, ended] = [!job.completed_at, await takeDown(job)];
        if (wasRunning && ended.failure?.code === "canceled" && !ended.erased_at) canceled.push(row);
        else row.takenDown(ended);
      } catch (error) {
        this.published.set(row, job);
        row.stillPublic(messageOf(error), () => this.takeDown([row]));
        toast(`The public page of ${row.name} could not be taken down. ${messageOf(error)}`, "bad");
      }
    }
    underWay--;
    for (const row of canceled) row.idempotencyKey = randomKey();
    this.send(canceled);
    this.#options.onChange();
  }

  /** @param {[UploadRow, Generation][]} jobs */
  #accept(jobs) {
    for (const [row, job] of jobs) {
      if (job.disclosure_url) this.published.set(row, job);
      row.accepted(job, (latest) => {
        if (!latest.disclosure_url) this.published.delete(row);
        else this.published.set(row, latest);
        this.#options.onChange();
      });
    }
    if (this.#isPublic) this.#options.onChange();
    else this.takeDown(jobs.map(([row]) => row));
  }

  /**
   * Runs a request, and offers the same one again if it is not known whether it made jobs.
   * @param {() => UploadRow[]} jobless
   * @param {(onStatus: OnStatus) => Promise<void>} request
   */
  async #attempt(jobless, request, mayHavePage = this.#isPublic) {
    const onStatus = (/** @type {string} */ status) => jobless().forEach((row) => row.starting(status));
    const doubt = mayHavePage ? " It may have a job with a public page. Try again to find out." : "";
    const retry = () => this.#attempt(jobless, request, mayHavePage);
    onStatus("waiting");
    underWay++;
    try {
      await request(onStatus);
    } catch (error) {
      for (const row of jobless()) {
        if (isRefusal(error)) row.refused(error.message);
        else row.interrupted(messageOf(error) + doubt, retry, jobless().length === 1);
      }
    }
    underWay--;
  }

  /**
   * An unreadable file goes this way too, so that the gallery has a record of it. Its job fails and is not billed.
   * @param {UploadRow} row
   */
  #sendAlone(row) {
    const fields = { ...this.#settings, ...row.ownFields(this.#settings) };
    const [{ idempotencyKey }, wasPublic] = [row, this.#isPublic];
    /** @param {OnStatus} onStatus */
    const create = async (onStatus) => {
      const withFile = row.sourceIds.length > 0 ? undefined : await bodyWith(row.photos[0].file, onStatus);
      /** @type {(isPublic: () => boolean) => Promise<Generation>} */
      const post = (isPublic) =>
        call("POST", "/generations", {
          body() {
            const latest = { ...fields, public_original: isPublic() };
            return withFile?.(latest) ?? latest;
          },
          idempotencyKey,
          onLimit: tellOfLimit(onStatus),
        });
      const job = await post(() => this.#isPublic).catch((error) => {
        // A try from before the box was unticked made the job, and its answer was lost.
        if (wasPublic && isConflict(error)) return post(() => true);
        throw error;
      });
      this.#accept([[row, job]]);
    };
    this.#attempt(
      () => [row],
      (onStatus) => (row.sourceIds.length > 0 ? create(onStatus) : uploading(() => create(onStatus))),
    );
  }

  /** @param {UploadRow[]} rows */
  #sendListing(rows) {
    const items = rows.map((row) => row.ownFields(this.#settings));
    const post = batchSender({ ...this.#settings, match: this.#options.match || undefined, items });
    const jobless = new Set(rows);

    /** @param {OnStatus} onStatus */
    const request = async (onStatus) => {
      const onLimit = tellOfLimit(onStatus);
      for (let fruitless = 0; ;) {
        const { batch, isOutdated } = await post(() => this.#isPublic, onLimit);
        const before = jobless.size;
        this.#accept(
          batch.items.flatMap(({ index, job }) => (job && jobless.delete(rows[index]) ? [[rows[index], job]] : [])),
        );
        if (before === rows.length && jobless.size < before) this.#options.onListing(batch);
        if (isOutdated) return this.send([...jobless]);

        const passing = batch.items.flatMap(({ error }) => (error?.retryable ? error : []));
        if (passing.length === 0) {
          // Only now, since sending the batch again could have given them jobs after all.
          for (const { index, error } of batch.items) if (error) rows[index].refused(error.message);
          this.#sumUp(batch, rows).catch(report);
          return;
        }
        const isLimited = passing.some(({ code }) => code === "rate_limited");
        fruitless = isLimited || jobless.size < before ? 0 : fruitless + 1;
        if (fruitless === FRUITLESS_TRIES) throw new Error(passing[0].message);
        const seconds = Math.max(1, ...passing.map(({ retry_after }) => retry_after ?? 0));
        if (isLimited) onLimit(seconds);
        await sleep(seconds * 1000);
      }
    };
    this.#attempt(() => [...jobless], request);
  }

  /**
   * Once a listing has ended, the checks that hold for most of its rows are said once, and no longer in each.
   * @param {Batch} started
   * @param {UploadRow[]} rows
   */
  async #sumUp({ batch_id }, rows) {
    await Promise.all(rows.map(({ followed }) => followed));
    /** @type {Batch} */
    const batch = await call("GET", `/batches/${batch_id}`);
    for (const item of batch.items) if (item.job) rows[item.index].showChecks(standingOut(item));
    this.#options.onEnded(batch);
  }
}

/**
 * Sends one batch as often as is needed. The service holds a batch to the settings that it first saw, so one that began
 * as public is outdated once publishing stops, and takes no more jobs.
 * @param {object} fields
 */
function batchSender(fields) {
  const idempotencyKey = randomKey();
  /** @type {Batch} */
  let last;
  /** @type {boolean[]} For each try since `last` that may have made jobs, whether it was public. */
  let unanswered = [];

  /**
   * @param {() => boolean} isPublic
   * @param {(seconds: number) => void} onLimit
   */
  return async function send(isPublic, onLimit) {
    /** @param {() => boolean} isPublic */
    async function post(isPublic) {
      last = await call("POST", "/generations/batch", {
        idempotencyKey,
        body() {
          unanswered.push(isPublic());
          return { ...fields, public_original: isPublic() };
        },
        onLimit(seconds) {
          unanswered.pop();
          onLimit(seconds);
        },
      });
      unanswered = [];
      return last;
    }
    try {
      return { batch: await post(isPublic), isOutdated: false };
    } catch (error) {
      if (!isConflict(error)) throw error;
      // Only the same request tells which jobs a lost one made.
      return { batch: unanswered.includes(true) ? await post(() => true) : last, isOutdated: true };
    }
  };
}
