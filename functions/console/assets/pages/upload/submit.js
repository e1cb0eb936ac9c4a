// Sending a file: inside the request if it fits, else by direct upload.

import { call, sleep } from "../../api/client.js";
import { percent } from "../../parts/format.js";
import { queue } from "./queue.js";

/** @import { SourceAsset, UploadLink } from "restage-api" */
/** @typedef {(status: string) => void} OnStatus */

const MAX_INLINE_BYTES = 4 * 1024 * 1024;

/** With the two event streams, this leaves two of the browser's six connections for everything else. */
export const uploading = queue(2);

/** Only the oldest ingest is asked after, which keeps a whole shoot within the rate limit. */
const polling = queue(1);

/** @param {OnStatus} onStatus */
export const tellOfLimit = (onStatus) => (/** @type {number} */ seconds) =>
  onStatus(`waiting ${seconds} s for the rate limit`);

/**
 * Readies a file that has not been ingested, and gives what adds it to the fields of a create.
 * @param {File} file
 * @param {OnStatus} onStatus
 * @returns {Promise<(fields: object) => object>}
 */
export async function bodyWith(file, onStatus) {
  onStatus("uploading");
  if (file.size <= MAX_INLINE_BYTES) return (fields) => multipart(file, fields);
  const { source_asset_id, failure } = await ingested(await upload(file, onStatus), onStatus);
  if (failure) throw new Error(failure.message);
  return (fields) => ({ ...fields, source_asset_id });
}

/**
 * @param {File} file
 * @param {object} settings
 */
function multipart(file, settings = {}) {
  const data = new FormData();
  for (const [name, value] of Object.entries(settings)) {
    if (value !== undefined) data.set(name, typeof value === "string" ? value : JSON.stringify(value));
  }
  data.set("file", file, "photo");
  return data;
}

/**
 * Starts an ingest, which is free.
 * @param {File} file
 * @param {OnStatus} onStatus
 */
export async function upload(file, onStatus) {
  onStatus("uploading");
  const body = file.size <= MAX_INLINE_BYTES ? multipart(file) : { upload: { size: file.size } };
  /** @type {SourceAsset} */
  const asset = await call("POST", "/source-assets", { body, onLimit: tellOfLimit(onStatus) });
  if (asset.upload) await put(file, asset.upload, (share) => onStatus(`uploading ${percent(share)}`));
  return asset;
}

/**
 * The ingest once it is ready or has failed.
 * @param {SourceAsset} asset
 * @param {OnStatus} onStatus
 */
export function ingested(asset, onStatus) {
  onStatus("ingesting");
  return polling(async () => {
    for (;;) {
      asset = await call("GET", `/source-assets/${asset.ingest_id}`, { onLimit: tellOfLimit(onStatus) });
      if (asset.status === "ready" || asset.failure) return asset;
      await sleep(400);
    }
  });
}

/**
 * `fetch` cannot report an upload's progress.
 * @param {File} file
 * @param {UploadLink} link
 * @param {(share: number) => void} onProgress
 * @returns {Promise<void>}
 */
function put(file, { url, headers }, onProgress) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("PUT", url);
    for (const [name, value] of Object.entries(headers)) {
      // The browser sets this one itself, and refuses to be told.
      if (name.toLowerCase() !== "content-length") request.setRequestHeader(name, value);
    }
    request.upload.onprogress = ({ loaded }) => onProgress(loaded / file.size);
    request.onloadend = () => {
      if (request.status >= 200 && request.status < 300) resolve();
      else
        reject(
          new Error(
            request.status ? `The upload was refused with status ${request.status}.` : "The upload was cut off.",
          ),
        );
    };
    request.send(file);
  });
}
