// Stage one photo, and save the result. With a test key this is free and needs no provider.
// Usage: RESTAGE_URL=... RESTAGE_API_KEY=... node stage.mjs PHOTO OUT
import { randomUUID } from "node:crypto";
import { readFile, writeFile } from "node:fs/promises";
import process from "node:process";

/**
 * @typedef {object} Job
 * @property {string} job_id
 * @property {string | null} completed_at
 * @property {string | null} disclosure_url
 * @property {{ message: string } | null} failure
 * @property {{ image_url: string }[]} outputs
 */

/**
 * Answers when the job has ended, or after 25 seconds.
 * @param {string} path
 * @param {FormData} [body]
 * @returns {Promise<Job>}
 */
async function call(path, body) {
  const response = await fetch(`${process.env.RESTAGE_URL}/api/v1${path}`, {
    method: body ? "POST" : "GET",
    headers: {
      Authorization: `Bearer ${process.env.RESTAGE_API_KEY}`,
      "Idempotency-Key": randomUUID(),
      Prefer: "wait=25",
    },
    body: body ?? null,
  });
  if (!response.ok) throw new Error(await response.text());
  return /** @type {Job} */ (await response.json());
}

const [photo = "room.jpg", out = "staged.jpg"] = process.argv.slice(2);
const form = new FormData();
form.set("file", new Blob([new Uint8Array(await readFile(photo))]), "photo");
form.set("workflow", "staging");
form.set("capture_type", "photo");
form.set("mode", "refurnish");
form.set("room_types", "Living Room");
form.set("style_preset", "scandi");
form.set("label", "Virtually staged");
form.set("public_original", "true");

let job = await call("/generations", form);
while (!job.completed_at) job = await call(`/generations/${job.job_id}`);
const [output] = job.outputs;
if (!output) throw new Error(job.failure?.message);

await writeFile(out, new Uint8Array(await (await fetch(output.image_url)).arrayBuffer()));
console.log(`Saved ${out}. The original is public at ${job.disclosure_url}`);
