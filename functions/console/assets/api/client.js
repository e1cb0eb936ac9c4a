// Calling the public API, and trying again where it says that may help.

import { currentKey, signOut } from "./session.js";

/** @template T @typedef {{ items: T[], next_cursor?: string | null }} Page */
/** @typedef {Record<string, string | number | null | undefined>} Query */

/**
 * @typedef {object} Options
 * @property {Query} [query] Empty values are left out.
 * @property {object | (() => object)} [body] Sent as JSON, unless it is a `FormData`. A function is awaited
 * before each try.
 * @property {AbortSignal} [signal]
 * @property {number} [wait] Seconds for which the answer may be held until the work ends.
 * @property {string} [key] A key to try in place of the session's.
 * @property {string} [idempotencyKey] A write without one gets its own, which makes the retries here safe.
 * @property {(seconds: number) => void} [onLimit] Told of each wait for a rate limit, which is then waited out however long it lasts.
 */

const TRIES = 3;

export class ApiError extends Error {
  /**
   * @param {number} status 0 if no answer came.
   * @param {Partial<import("restage-api").ErrorDetail>} detail
   */
  constructor(status, { code, message, request_id }) {
    super(message ?? `The service answered with status ${status}.`);
    this.status = status;
    this.code = code;
    this.requestId = request_id;
  }
}

/**
 * Whether the service answered, and did nothing.
 * @param {unknown} error
 * @returns {error is ApiError}
 */
export const isRefusal = (error) => error instanceof ApiError && error.status >= 400 && error.status < 500;

/** @param {unknown} error Whether it says that another body has used the idempotency key. */
export const isConflict = (error) => error instanceof ApiError && error.code === "idempotency_conflict";

export const randomKey = () =>
  Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");

/**
 * @param {number} ms
 * @param {AbortSignal} [signal]
 */
export async function sleep(ms, signal) {
  await new Promise((resolve) => setTimeout(resolve, ms));
  signal?.throwIfAborted();
}

/**
 * Resolves to a successful response, or throws an `ApiError`.
 * @param {string} method
 * @param {string} path After `/api/v1`.
 * @param {Options} [options]
 */
export async function send(method, path, options = {}) {
  const { body, idempotencyKey = randomKey() } = options;
  for (let failures = 0; ;) {
    const request = prepare(method, path, {
      ...options,
      idempotencyKey,
      body: typeof body === "function" ? await body() : body,
    });
    const response = await fetch(...request).catch(() => null);
    options.signal?.throwIfAborted();
    if (response?.ok) return response;

    const error = await refusal(response);
    if (error.status === 401 && !options.key && currentKey()) signOut(error.message);
    const seconds = Number(response?.headers.get("retry-after")) || 2 ** failures;
    const mayPass = error.status === 0 || error.status === 429 || error.status >= 500;
    if (error.status === 429 && options.onLimit) options.onLimit(seconds);
    else if (!mayPass || ++failures === TRIES) throw error;
    await sleep(seconds * 1000, options.signal);
  }
}

/**
 * @param {string} method
 * @param {string} path
 * @param {Options & { idempotencyKey: string }} options
 * @returns {[URL, RequestInit]}
 */
function prepare(method, path, { query = {}, body, signal, key, wait, idempotencyKey }) {
  const url = new URL(`/api/v1${path}`, location.origin);
  for (const [name, value] of Object.entries(query)) if (value) url.searchParams.set(name, String(value));
  const headers = new Headers({ authorization: `Bearer ${key ?? currentKey()}` });
  if (method !== "GET") headers.set("idempotency-key", idempotencyKey);
  if (wait) headers.set("prefer", `wait=${wait}`);
  if (!body || body instanceof FormData) return [url, { method, headers, signal, body }];
  headers.set("content-type", "application/json");
  return [url, { method, headers, signal, body: JSON.stringify(body) }];
}

/** @param {Response | null} response */
async function refusal(response) {
  if (!response) return new ApiError(0, { message: "The service could not be reached. Check your connection." });
  const body = await response.json().catch(() => null);
  return new ApiError(response.status, body?.error ?? {});
}

/**
 * Like `send`, and reads the answer as JSON.
 * @param {Parameters<typeof send>} request
 * @returns {Promise<any>}
 */
export const call = async (...request) => (await send(...request)).json();

/**
 * The items of a list, from as many as `maxPages` pages.
 * @param {string} path
 * @param {Options} options
 * @returns {Promise<Page<any>>}
 */
export async function collect(path, options, maxPages = 25) {
  const items = [];
  let cursor = null;
  do {
    /** @type {Page<any>} */
    const page = await call("GET", path, { ...options, query: { ...options.query, limit: 200, cursor } });
    items.push(...page.items);
    cursor = page.next_cursor;
  } while (cursor && --maxPages > 0);
  return { items, next_cursor: cursor };
}
