// The client: whole tasks, over the method for each route.

import { events } from "./events.js";
import { keyHeader } from "./headers.js";
import { Operations } from "./operations.js";
import type { Photo } from "./photo.js";
import { LONGEST_PAUSE, backoff, sleep } from "./refusal.js";
import { Entry, type Listing, type PendingResult, Result, pending } from "./result.js";
import type { Batch, CaptureType, CreateBatch, CreateGeneration, Generation, RoomTypeOrAuto } from "./schema.js";
import { type CallOptions, type ClientOptions, Transport, type Writing, segment } from "./transport.js";
import { checkOptions } from "./unknown.js";
import { uploadAll } from "./uploads.js";

type Source = "source_url" | "source_asset_id" | "source_asset_ids";
export type JobSettings = Omit<CreateGeneration, Source | "workflow" | "capture_type">;
export type StageSettings = JobSettings & { room?: RoomTypeOrAuto; capture_type?: CaptureType };
export type ListingSettings = Omit<CreateBatch, "items">;

const LONGEST_WAIT = 25;

/** A Restage service: `await new Restage().enhance("room.jpg").save("out.jpg")`. */
export class Restage extends Operations {
  constructor(options: ClientOptions = {}) {
    checkOptions("new Restage", options, ["url", "apiKey", "maxRetries", "fetch"]);
    super(new Transport(options));
  }

  /** Corrects a photo and waits for the picture. Several photos are merged, as the exposures of one view. */
  enhance(photo: Photo | Photo[], settings: JobSettings = {}, options: CallOptions & Writing = {}): PendingResult {
    checkOptions("enhance", options, ["signal", "idempotencyKey"]);
    return pending(this.#run(photo, { workflow: "pro_capture", capture_type: "photo", ...settings }, options));
  }

  /** Stages a photo and waits for the picture. With a `room` and no `mode`, it is refurnished. */
  stage(photo: Photo | Photo[], settings: StageSettings = {}, options: CallOptions & Writing = {}): PendingResult {
    checkOptions("stage", options, ["signal", "idempotencyKey"]);
    const { room, room_types = room && [room], capture_type = "photo", ...rest } = settings;
    const mode = rest.mode ?? (room_types ? "refurnish" : undefined);
    return pending(this.#run(photo, { ...rest, workflow: "staging", capture_type, room_types, mode }, options));
  }

  /** Runs photos as one batch and waits for all of them. They are corrected unless `workflow` says otherwise. */
  async listing<P extends Photo>(
    given: Iterable<P>,
    settings: ListingSettings = {},
    options: CallOptions & Writing = {},
  ): Promise<Listing<P>> {
    checkOptions("listing", options, ["signal", "idempotencyKey"]);
    if (typeof given === "string" || ArrayBuffer.isView(given) || !given?.[Symbol.iterator]) {
      throw new TypeError("Pass an array of photos.");
    }
    const [photos, { signal }, idempotencyKey] = [[...given], options, keyHeader(options.idempotencyKey)];
    const items = (await uploadAll(this.transport, photos, options)).map((source_asset_id) => ({ source_asset_id }));
    const body: CreateBatch = { workflow: "pro_capture", capture_type: "photo", ...settings, items };
    let batch = await this.#startBatch(body, { signal, idempotencyKey });
    while (!batch.completed_at) {
      await sleep(1, signal);
      batch = await this.getBatch(batch.batch_id, { signal });
    }
    const entries = batch.items.map((item) => {
      const indexes = item.grouped_from.length ? item.grouped_from : [item.index];
      return new Entry(
        indexes.map((index) => photos[index] as P),
        item,
        this.transport,
      );
    });
    return Object.assign(entries, { checks: batch.checks ?? [] });
  }

  /** Sends a photo in the way that suits its size, and gives its `source_asset_id` once it is ready. */
  async upload(photo: Photo, options: CallOptions = {}): Promise<string> {
    checkOptions("upload", options, ["signal"]);
    const [source] = await uploadAll(this.transport, [photo], options);
    return source as string;
  }

  /** Waits for a job to end, which the service sees to within an hour. Throws JobFailedError if it failed. */
  wait(job: Generation | string, options: CallOptions = {}): PendingResult {
    checkOptions("wait", options, ["signal"]);
    return pending(this.#wait(job, options));
  }

  /** The job each time that it changes, until it has ended. A stream that breaks is taken up again. */
  streamGenerationEvents(jobId: string, options: CallOptions = {}): AsyncGenerator<Generation> {
    checkOptions("streamGenerationEvents", options, ["signal"]);
    return events(this.transport, `/api/v1/generations/${segment(jobId)}/events`, options);
  }

  /** The ledger as a CSV file, of up to 10,000 lines. */
  async exportBillingEvents(
    range: { from?: Date | string; to?: Date | string } = {},
    options: CallOptions = {},
  ): Promise<Uint8Array> {
    checkOptions("exportBillingEvents", range, ["from", "to"]);
    checkOptions("exportBillingEvents", options, ["signal"]);
    const call = { ...options, query: { ...range, format: "csv" } };
    return new Uint8Array(
      await this.transport.call("GET", "/api/v1/billing/events", call, (answer) => answer.arrayBuffer()),
    );
  }

  async #run(photo: Photo | Photo[], body: CreateGeneration, options: CallOptions & Writing) {
    const call = { ...options, idempotencyKey: keyHeader(options.idempotencyKey) };
    const ids = await uploadAll(this.transport, Array.isArray(photo) ? photo : [photo], options);
    const source = ids.length > 1 ? { source_asset_ids: ids } : { source_asset_id: ids[0] };
    const job = await this.transport.json<Generation>("POST", "/api/v1/generations", {
      ...call,
      body: { ...body, ...source },
    });
    return this.#wait(job, options);
  }

  async #wait(given: Generation | string, { signal }: CallOptions) {
    let job = typeof given === "string" ? await this.getGeneration(given, { signal }) : given;
    while (!job.completed_at) {
      const askedAt = performance.now();
      job = await this.getGeneration(job.job_id, { signal, wait: LONGEST_WAIT });
      // Past the organization's max_waiters the answer comes at once.
      if (!job.completed_at) await sleep(Math.max(0, 1 - (performance.now() - askedAt) / 1000), signal);
    }
    return new Result(job, this.transport);
  }

  /** Under the same key, only the items that a limit turned away are tried again. */
  async #startBatch(body: CreateBatch, options: CallOptions & Writing): Promise<Batch> {
    for (let attempt = 0, fewest = Infinity; ;) {
      const batch = await this.createBatch(body, options);
      const pauses = batch.items.flatMap(({ error }) => (error?.retryable ? [error.retry_after ?? 0] : []));
      attempt = pauses.length < fewest ? 0 : attempt + 1;
      if (!pauses.length || attempt >= this.transport.maxRetries || Math.max(...pauses) > LONGEST_PAUSE) return batch;
      fewest = pauses.length;
      await sleep(Math.max(...pauses, backoff(attempt)), options.signal);
    }
  }
}
