// Following jobs to their end without using up the six connections that a browser gives an origin.

import { send, sleep } from "../api/client.js";
import { isFinished, jobPath, readJob } from "./jobs.js";

/** @import { Generation } from "restage-api" */

/** Other jobs are polled until a stream comes free. */
const MAX_STREAMS = 2;

/** However many jobs are polled, together they stay within a third of the default rate limit. */
const POLL_MS_PER_JOB = 150;

let streams = 0;
let followed = 0;

/**
 * @param {Generation} job
 * @param {(job: Generation) => void} onUpdate
 * @param {AbortSignal} [signal]
 */
export async function follow(job, onUpdate, signal) {
  /** @param {Generation} latest */
  const update = (latest) => onUpdate((job = latest));
  let mayStream = true;
  followed++;
  try {
    while (!isFinished(job)) {
      if (mayStream && streams < MAX_STREAMS && !document.hidden) {
        // Some proxies break streams, and polling reports any lasting fault.
        await stream(job.job_id, update, signal).catch(() => (mayStream = false));
        if (isFinished(job)) break;
      }
      await sleep(Math.max(1000, followed * POLL_MS_PER_JOB), signal);
      update(await readJob(job.job_id, signal));
    }
  } finally {
    followed--;
  }
}

/**
 * `EventSource` cannot send a key, so this reads the events itself. Each has the whole job on one `data` line.
 * @param {string} id
 * @param {(job: Generation) => void} update
 * @param {AbortSignal} [signal]
 */
async function stream(id, update, signal) {
  streams++;
  try {
    const { body } = await send("GET", `${jobPath(id)}/events`, { signal });
    const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
    let partial = "";
    for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
      const lines = (partial + chunk.value).split("\n");
      partial = lines.pop() ?? "";
      for (const line of lines) if (line.startsWith("data:")) update(JSON.parse(line.slice("data:".length)));
    }
  } finally {
    streams--;
  }
}
