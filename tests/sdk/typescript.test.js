// The installed TypeScript client against a real stack.

import assert from "node:assert/strict";
import { readFile, truncate, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import * as restage from "restage";

import { listen } from "./loopback.js";
import {
  CORRECTION,
  CREATE,
  PHOTO,
  all,
  bitmap,
  checkout,
  connect,
  gate,
  sandboxOf,
  scratch,
  stack,
} from "./support.js";

const { Restage, verifyWebhook } = restage;

test("a photo is corrected and saved", async (t) => {
  const { client } = await connect(t);
  const [photo, out] = [join(scratch, "Küche 1.bmp"), join(scratch, "new/out.png")];
  await writeFile(photo, PHOTO);

  const { output } = await client.enhance(photo, { output: { format: "png" } }).save(out);

  assert.equal((await readFile(out)).readUInt32BE(16), output.width);
});

test("every way to name a photo gives one source", async (t) => {
  const { client } = await connect(t);
  const [path, url] = [join(scratch, "a.bmp"), await listen(t, () => [200, {}, PHOTO])];
  await writeFile(path, PHOTO);
  const source = await client.upload(PHOTO);

  for (const way of [
    path,
    pathToFileURL(path),
    new Blob([PHOTO]),
    new Uint8Array(PHOTO).buffer,
    url,
    new URL(url),
    source,
  ]) {
    assert.equal(await client.upload(way), source);
  }
});

test("a room is refurnished unless a mode is given", async (t) => {
  const sandbox = await sandboxOf((await connect(t)).client);

  const { job } = await sandbox.stage(PHOTO, { room: "Kitchen" });

  assert.deepEqual([job.mode, job.room_types], ["refurnish", ["Kitchen"]]);
  assert.equal((await sandbox.stage(PHOTO, { room: "Kitchen", mode: "renovate" })).job.mode, "renovate");
});

test("a file over 4 MiB goes by direct upload", async (t) => {
  const { client, network } = await connect(t);
  const file = bitmap(1300, 1200);

  const source = await client.upload(file);

  assert.deepEqual(JSON.parse(network.passed[0].body), { upload: { size: file.length } });
  assert.equal((await client.getSourceAsset(source)).width, 1300);
});

test("a lost answer makes one job", async (t) => {
  const { client, network } = await connect(t);
  network.tamper = ({ route }, reply) => network.sent(route).length > 1 && reply;

  const { job } = await client.enhance(PHOTO);

  const [first, again] = network.sent(CREATE);
  assert.equal(again.answer.headers.get("idempotent-replayed"), "true");
  assert.equal(job.job_id, JSON.parse(first.text).job_id);
  assert.equal((await all(client.listBillingEvents())).length, 1);
});

test("a 429 is waited out", async (t) => {
  const { client, network } = await connect(t, "max_concurrent_jobs=1");
  const held = gate();
  await client.createGeneration({ ...CORRECTION, source_url: await listen(t, () => held) });
  network.tamper = ({ answer }, reply) => {
    if (answer.status === 429) held.open([200, {}, PHOTO]);
    return reply;
  };

  assert.equal((await client.enhance(PHOTO)).job.status, "succeeded");

  const [, refused, again] = network.sent(CREATE);
  assert.equal(refused.answer.status, 429);
  assert.ok(again.at - refused.at >= 1000 * refused.answer.headers.get("retry-after"));
});

test("a listing outlasts a limit, and an entry that was refused keeps the others", async (t) => {
  const { client, network } = await connect(t, "max_concurrent_jobs=1", "included=2", "max_overage=0");
  const photos = [bitmap(128), bitmap(132), bitmap(136)];

  const entries = await client.listing(photos);

  assert.ok(network.sent(`${CREATE}/batch`).length > 1);
  assert.deepEqual(
    entries.map((entry) => entry.photos),
    photos.map((photo) => [photo]),
  );
  assert.equal(entries.filter((entry) => entry.item.job && entry.result().output).length, 2);
  assert.throws(() => entries.find((entry) => !entry.item.job).result(), restage.QuotaError);
  const isSmall = ({ code }) => code === "too_small";
  assert.equal(entries.checks.find(isSmall).count, 2);
  assert.ok(!entries.some((entry) => entry.checks.some(isSmall)));
});

test("errors are typed and name their cause", async (t) => {
  const { client, network } = await connect(t);
  const [notes, film] = [join(scratch, "notes.jpg"), join(scratch, "film.mov")];
  await Promise.all([notes, film].map((path) => writeFile(path, "Not a photo.")));
  await truncate(film, 5e9);

  const invalid = await client
    .stage(PHOTO, { mode: "refurnish" })
    .save("never.jpg")
    .catch((error) => error);
  assert.ok(invalid instanceof restage.InvalidRequestError);
  assert.deepEqual(
    invalid.details.map(({ field }) => field),
    ["room_types"],
  );
  assert.equal(network.sent(CREATE).length, 1);
  await assert.rejects(client.enhance(notes), { name: "PhotoRejectedError", message: /notes\.jpg/ });
  await assert.rejects(client.enhance(film), { name: "PhotoRejectedError", message: /film\.mov.* over 100 MB/ });
  const failing = (await sandboxOf(client)).enhance(PHOTO, { testing: { fail_with: "timed_out" } });
  await assert.rejects(failing, { name: "JobFailedError", code: "timed_out" });
  await assert.rejects(client.getGeneration("../keys?"), restage.NotFoundError);
  assert.throws(() => client.deleteGeneration(".."), TypeError);
  await assert.rejects(new Restage({ apiKey: "" }).getUsageSummary(), { status: 401, message: /RESTAGE_API_KEY/ });
  assert.throws(() => new Restage({ url: "" }), /RESTAGE_URL/);
});

for (const [reply, name, tries] of [
  [undefined, "NetworkError", 2],
  [[502, {}, "<h1>Bad gateway</h1>"], "ServerError", 2],
  [[429, { "retry-after": "3600" }, "{}"], "RateLimitError", 1],
  [[200, {}, "<h1>Welcome</h1>"], "APIError", 1],
]) {
  test(`retries end in a ${name}`, async (t) => {
    const { network } = await connect(t);
    network.tamper = () => reply;

    await assert.rejects(new Restage({ maxRetries: 1 }).getUsageSummary(), { name });
    assert.equal(network.passed.length, tries);
  });
}

test("a wait that was stopped can go on, and a stream follows its redirect", async (t) => {
  const client = new Restage({ url: stack.url, apiKey: (await stack.newOrganization()).key });
  const held = gate();
  const job = await client.createGeneration({ ...CORRECTION, source_url: await listen(t, () => held) });

  await assert.rejects(client.wait(job, { signal: AbortSignal.timeout(200) }), { name: "TimeoutError" });
  const statuses = [];
  for await (const { status } of client.streamGenerationEvents(job.job_id)) {
    statuses.push(status);
    held.open([200, {}, PHOTO]);
  }

  assert.deepEqual([statuses[0], statuses.at(-1)], ["ingesting", "succeeded"]);
  assert.equal((await client.wait(job.job_id)).job.status, "succeeded");
});

test("a stream that is cut is taken up", async (t) => {
  const { client, network } = await connect(t);
  const { job } = await client.enhance(PHOTO, { reference: "line\u2028separator: é" });
  network.tamper = ({ route, text }, reply) =>
    network.sent(route).length > 1 ? reply : [200, { "content-length": 99999 }, text.slice(0, -40)];

  const events = await all(client.streamGenerationEvents(job.job_id));

  assert.deepEqual(
    events.map(({ reference }) => reference),
    [job.reference],
  );
});

test("an expired link is renewed, and gets no key", async (t) => {
  const result = await (await connect(t)).client.enhance(PHOTO);
  const seen = [];
  result.output.image_url = await listen(t, ({ headers }) => seen.push(headers.authorization) && [403, {}, ""]);

  assert.equal((await result.read()).length, result.output.bytes);
  assert.deepEqual(seen, [undefined]);
});

test("listings are paged and filtered", async (t) => {
  const { client, network } = await connect(t);
  const [made, reference, soon] = [[], "a&b c", new Date(Date.now() + 600_000)];
  while (made.length < 3) made.unshift((await client.enhance(PHOTO, { reference })).job.job_id);

  const jobs = await all(client.listGenerations({ reference, to: soon }, { pageSize: 2 }));

  assert.deepEqual(
    jobs.map(({ job_id }) => job_id),
    made,
  );
  assert.equal(network.sent("GET /api/v1/generations").length, 2);
  assert.deepEqual(await all(client.listGenerations({ from: soon })), []);
  assert.ok(Buffer.from(await client.exportBillingEvents()).includes(made[0]));
});

test("every route has its method", async (t) => {
  const { client, network } = await connect(t);
  const { paths } = JSON.parse(await readFile(join(checkout, "docs/openapi.json")));
  for (const [path, methods] of Object.entries(paths)) {
    for (const [method, { operationId }] of Object.entries(methods)) {
      const called = client[operationId](...(path.includes("{") ? ["x"] : []));
      await (called.next?.() ?? called).catch((error) => assert.ok([400, 404, 422].includes(error.status), error));

      assert.equal(network.passed.at(-1).route, `${method.toUpperCase()} ${path.replace(/\{.*\}/, "x")}`);
    }
  }
});

test("a real webhook is verified", async (t) => {
  const { client } = await connect(t);
  const [received, { webhook_secret: secret }] = [gate(), await client.rotateWebhookSecret()];
  const url = await listen(t, ({ headers }, body) => (received.open({ headers, body }), [200, {}, ""]));
  const { job } = await client.enhance(PHOTO, { reference: "Küche", webhook: { url } });
  const { headers, body } = await received;

  assert.equal((await verifyWebhook(body, headers, { secret })).job_id, job.job_id);
  assert.equal((await verifyWebhook(String(body), new Headers(headers), { secret })).reference, "Küche");
  for (const forged of [
    [`${body} `, headers, { secret }],
    [body, headers, { secret: "whsec_b3RoZXI=" }],
    [body, { ...headers, "webhook-timestamp": "soon" }, { secret }],
    [body, { ...headers, "webhook-signature": "v1,é" }, { secret }],
    [body, {}, { secret }],
  ]) {
    await assert.rejects(verifyWebhook(...forged), restage.SignatureError);
  }
  await assert.rejects(verifyWebhook(JSON.parse(body), headers, { secret }), /raw body/);
  await assert.rejects(verifyWebhook(body, headers, { secret: "" }), /RESTAGE_WEBHOOK_SECRET/);
  const later = Date.now() + 360_000;
  t.mock.method(Date, "now", () => later);
  await assert.rejects(verifyWebhook(body, headers, { secret }), /seconds ago/);
});
