// A job's event stream, read by a stock EventSource client.

import { EventSource } from "eventsource";

import { expect, test } from "./support/index.js";

test("EventSource follows the redirect, gets each event once, and stops by itself", async ({ api, site, photo }) => {
  const job = await api.heldJob(site);
  const [events, answers] = [[], []];
  const source = new EventSource(`${api.url}/api/v1/generations/${job.job_id}/events`, {
    async fetch(url, init) {
      const response = await fetch(url, { ...init, headers: { ...init.headers, authorization: `Bearer ${api.key}` } });
      answers.push({ status: response.status, redirected: response.redirected });
      return response;
    },
  });
  for (const name of ["job.update", "job.done", "job.error"]) {
    source.addEventListener(name, ({ data }) => events.push({ name, job: JSON.parse(data) }));
  }

  try {
    await expect.poll(() => events).toMatchObject([{ name: "job.update", job: { status: "ingesting" } }]);
    site.release(photo);
    await expect.poll(() => source.readyState).toBe(EventSource.CLOSED);
  } finally {
    source.close();
  }

  expect(events.filter(({ name }) => name !== "job.update")).toEqual([events.at(-1)]);
  expect(events.at(-1)).toMatchObject({
    name: "job.done",
    job: { job_id: job.job_id, status: "succeeded", outputs: [{ rank: 1 }] },
  });
  expect(answers).toEqual([
    { status: 200, redirected: true },
    { status: 204, redirected: false },
  ]);
});
