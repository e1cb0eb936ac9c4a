// Turning a file into a job: inside the request if it fits, else by direct upload.

import { call, sleep } from "./api.js";
import { percent } from "./format.js";

/** @import { Generation, SourceAsset, UploadLink } from "restage-api" */

const MAX_INLINE_BYTES = 4 * 1024 * 1024;

/**
 * @param {File} file
 * @param {object} settings The fields of a create, without a source.
 * @param {string} idempotencyKey The same on every try, so that a photo is never paid for twice.
 * @param {(status: string) => void} onStatus
 * @returns {Promise<Generation>}
 */
export async function submitPhoto(file, settings, idempotencyKey, onStatus) {
  const onLimit = (/** @type {number} */ seconds) => onStatus(`waiting ${seconds} s for the rate limit`);
  onStatus("uploading");
  const body =
    file.size <= MAX_INLINE_BYTES
      ? multipart(file, settings)
      : { ...settings, source_asset_id: await ingest(file, onStatus, onLimit) };
  return call("POST", "/generations", { body, idempotencyKey, onLimit });
}

/**
 * @param {File} file
 * @param {object} settings
 */
function multipart(file, settings) {
  const data = new FormData();
  for (const [name, value] of Object.entries(settings)) {
    if (value !== undefined) data.set(name, typeof value === "string" ? value : JSON.stringify(value));
  }
  data.set("file", file, "photo");
  return data;
}

/**
 * @param {File} file
 * @param {(status: string) => void} onStatus
 * @param {(seconds: number) => void} onLimit
 */
async function ingest(file, onStatus, onLimit) {
  /** @type {SourceAsset} */
  let asset = await call("POST", "/source-assets", { body: { upload: { size: file.size } }, onLimit });
  if (asset.upload) await put(file, asset.upload, (share) => onStatus(`uploading ${percent(share)}`));
  onStatus("ingesting");
  while (asset.status !== "ready") {
    if (asset.failure) throw new Error(asset.failure.message);
    await sleep(500);
    asset = await call("GET", `/source-assets/${asset.ingest_id}`, { onLimit });
  }
  return asset.source_asset_id;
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
