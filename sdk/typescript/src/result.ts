// Finished work, and its pictures.

import { JobFailedError, PermissionDeniedError, RestageError } from "./errors.js";
import type { Photo } from "./photo.js";
import { locate } from "./platform.js";
import { errorOfItem } from "./refusal.js";
import type { BatchItem, Check, Generation, GenerationOutput, ListingCheck } from "./schema.js";
import { TRANSFER_TIMEOUT, type Transport } from "./transport.js";

/** A job that succeeded. */
export class Result {
  readonly #transport: Transport;

  constructor(
    public job: Generation,
    transport: Transport,
  ) {
    if (job.failure) throw new JobFailedError(job);
    this.#transport = transport;
  }

  /** The main picture's link, size, corrections, review and checks. */
  get output(): GenerationOutput {
    return this.#output(0);
  }

  /** The picture's file. The alternate, if there is one, has the index 1. */
  async read(index = 0): Promise<Uint8Array> {
    try {
      return await this.#download(index);
    } catch (error) {
      if (!(error instanceof PermissionDeniedError)) throw error;
      // A link lasts 15 minutes, and each read of the job signs a new one.
      this.job = await this.#transport.json("GET", `/api/v1/generations/${this.job.job_id}`, {});
      return this.#download(index);
    }
  }

  /** Writes the picture as it is: the job's `output.format` decides the format, not the name. */
  async save(path: string | URL, index = 0): Promise<this> {
    const [picture, { fs, ...file }] = await Promise.all([this.read(index), locate(path)]);
    await fs.promises.mkdir(file.folder, { recursive: true });
    await fs.promises.writeFile(file.path, picture);
    return this;
  }

  async #download(index: number) {
    const link = this.#output(index).image_url;
    return new Uint8Array(await this.#transport.send(link, {}, (response) => response.arrayBuffer(), TRANSFER_TIMEOUT));
  }

  #output(index: number) {
    const { job_id, outputs } = this.job;
    const output = outputs[index];
    if (output) return output;
    const cause = outputs.length ? `only ${outputs.length}` : "none: they expired or were erased";
    throw new RestageError(`Job ${job_id} has no picture ${index}. It has ${cause}.`);
  }
}

/** A result to come, which can be saved with one `await`. */
export type PendingResult = Promise<Result> & Pick<Result, "save" | "read">;

export const pending = (result: Promise<Result>): PendingResult =>
  Object.assign(result, {
    save: async (path: string | URL, index?: number) => (await result).save(path, index),
    read: async (index?: number) => (await result).read(index),
  });

/** One picture of a listing, whether it succeeded or not. */
export class Entry<P extends Photo = Photo> {
  readonly #transport: Transport;

  constructor(
    /** What it was made from: one photo, or a bracket's frames. */
    readonly photos: P[],
    readonly item: BatchItem,
    transport: Transport,
  ) {
    this.#transport = transport;
  }

  /** The warnings about its picture, without those that the listing's `checks` say. */
  get checks(): Check[] {
    return this.item.checks ?? [];
  }

  /** Throws JobFailedError if its job failed, and APIError if it was refused one. */
  result(): Result {
    const { job, error } = this.item;
    if (!job) throw error ? errorOfItem(error) : new RestageError("The item's job no longer exists.");
    return new Result(job, this.#transport);
  }
}

/** A listing's entries. Its `checks` say once what holds for most of their pictures. */
export type Listing<P extends Photo = Photo> = Entry<P>[] & { checks: ListingCheck[] };
