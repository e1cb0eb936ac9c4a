// A whole shoot: sorting its brackets, starting it as a listing, and the listing's ZIP.

import { mkdir, readFile, readdir, writeFile } from "node:fs/promises";

import { addFiles, expect, expectLoaded, expectUsable, press, signIn, test } from "./support/index.js";
import { drawExposure } from "./support/photos.js";
import { run } from "./support/stack.js";

/** Draws files from `{ name: [view, stops] }`. */
async function drawFiles(page, exposures) {
  const files = {};
  for (const [name, exposure] of Object.entries(exposures)) files[name] = await drawExposure(page, ...exposure);
  return files;
}

const HALL = { "hall-1.jpg": [1, 0], "hall-2.jpg": [1, -2], "hall-3.jpg": [1, 2] };
const SINGLES = { "a.jpg": [1, 0], "b.jpg": [2, 0], "c.jpg": [3, 0] };

const framesOf = (page, name) => page.getByRole("group", { name: `Frames of ${name}` }).locator("small");
const tick = (page, name) => page.getByRole("checkbox", { name: `Select ${name}` });
const pictureOf = async ({ image_url }) => Buffer.from(await (await fetch(image_url)).arrayBuffer());

/** Presses the button, and gives the archive's name and what Info-ZIP's unzip, which checks each CRC, finds in it. */
async function unzipped(page, button, folder) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, button)]);
  await run("unzip", [await download.path(), "-d", folder], { env: { PATH: process.env.PATH, LC_ALL: "C.UTF-8" } });
  const files = {};
  for (const name of await readdir(folder)) files[name] = await readFile(`${folder}/${name}`);
  return { name: download.suggestedFilename(), files };
}

test("a bracketed folder becomes a matched listing and its ZIP", async ({ page, api }, info) => {
  const folder = info.outputPath("shoot");
  await mkdir(folder, { recursive: true });
  const kitchen = Object.fromEntries([0, -3, -1.5, 1.5, 3].map((stops, at) => [`Küche ${at + 8}.JPG`, [2, stops]]));
  const files = await drawFiles(page, { ...HALL, ...kitchen, "study.jpeg": [3, 0, { cast: 0.4 }] });
  files["hall-3 copy.jpg"] = files["hall-3.jpg"];
  for (const [name, bytes] of Object.entries(files)) await writeFile(`${folder}/${name}`, bytes);
  await signIn(page, api, "new");

  await page.locator("input[webkitdirectory]").setInputFiles(folder);
  await expect(page.getByText("2 bracketed sets and 1 single photo: 3 jobs to bill")).toBeVisible();
  await expect(framesOf(page, "Küche 8.JPG")).toHaveText([9, 10, 8, 11, 12].map((number) => `Küche ${number}.JPG`));
  await expect(page.getByText(/hall-3.* is a copy of hall-3/)).toBeVisible();
  await expectUsable(page);
  expect(await api.jobs()).toEqual([]);
  await page.getByLabel("Match the photos").check();
  await page.getByLabel("Reference").fill("12/3 Elm St.");
  await press(page, "Start 3 photos");
  await page.getByRole("link", { name: "Open the listing" }).click();

  await expect(page.getByRole("heading", { name: "12/3 Elm St." })).toBeVisible();
  await expect(page.locator(".card img")).toHaveCount(3);
  await expect(page.getByText("3 of 3 photos are small for a portal.")).toHaveCount(1);
  await expect(page.getByText("Too small", { exact: true })).toHaveCount(0);
  await expectUsable(page);
  const archive = await unzipped(page, "Download ZIP", info.outputPath("unzipped"));
  const { items } = await api.call("GET", `/batches/${(await api.jobs())[0].batch_id}`);
  const jobs = items.map(({ job }) => job);
  expect(jobs.map((job) => [job.source_asset_ids.length, job.matched])).toEqual([
    [3, true],
    [5, true],
    [0, true],
  ]);
  const [hall, küche, study] = await Promise.all(jobs.map((job) => pictureOf(job.outputs[0])));
  expect(archive).toEqual({
    name: "12_3 Elm St.zip",
    files: { "hall-1.jpg": hall, "Küche 8.jpg": küche, "study.jpg": study },
  });
  expect((await api.call("GET", "/billing/events")).items).toHaveLength(3);

  await page.getByRole("link", { name: "Küche 8.JPG" }).click();
  await expect(page.getByRole("heading", { name: "Merge" })).toBeVisible();
  await expect(page.getByText(jobs[1].outputs[0].checks[0].message)).toBeVisible();
  await page.getByRole("radio", { name: "Frames" }).check();
  await expect(page.getByRole("list", { name: "Frames" }).getByText(/^Küche \d+\.JPG$/)).toHaveCount(5);
  await expectLoaded(page.getByAltText("Frame 5"));
  await expectUsable(page);
  await page.getByRole("link", { name: "All its photos" }).click();
  await expect(page.getByRole("heading", { name: "12/3 Elm St." })).toBeVisible();
  await page.getByRole("link", { name: "Gallery" }).click();
  await page.getByRole("link", { name: "Open its listing" }).first().click();
  await expect(page.getByRole("heading", { name: "12/3 Elm St." })).toBeVisible();
});

test.describe("on a phone", () => {
  test.use({ viewport: { width: 360, height: 740 }, colorScheme: "dark", hasTouch: true });

  test("groups are changed by touch and by keys, and an odd frame is named", async ({ page, api }) => {
    const button = (name) => page.getByRole("button", { name, exact: true });
    await signIn(page, api, "new");
    await addFiles(page, await drawFiles(page, { ...HALL, "yard.jpg": [4, 0] }));
    await expect(framesOf(page, "hall-1.jpg")).toHaveText(["hall-2.jpg", "hall-1.jpg", "hall-3.jpg"]);

    await button("Take out hall-3.jpg").tap();
    await expect(page.getByText("1 bracketed set and 2 single photos: 3 jobs to bill")).toBeVisible();
    await expectUsable(page);
    await button("Split hall-1.jpg").press("Enter");
    await expect(tick(page, "hall-2.jpg")).toBeFocused();
    // Sorting a later file leaves what the user did alone.
    await addFiles(page, await drawFiles(page, { "attic.jpg": [5, 0], "attic-dark.jpg": [5, -2] }));
    await expect(page.getByText("1 bracketed set and 4 single photos: 5 jobs to bill")).toBeVisible();

    for (const name of ["hall-1.jpg", "hall-2.jpg"]) await tick(page, name).tap();
    await tick(page, "yard.jpg").press("Space");
    await page.keyboard.press("Tab");
    await page.keyboard.press("Enter");
    await expect(framesOf(page, "hall-1.jpg")).toHaveText(["hall-2.jpg", "hall-1.jpg", "yard.jpg"]);
    await button("Remove hall-3.jpg").tap();
    await button("Start 2 photos").tap();

    const row = page.getByRole("listitem").filter({ hasText: "hall-1.jpg" });
    await expect(row).toContainText("Failed");
    await expect(row).toContainText("yard.jpg");
    await row.getByRole("link").tap();
    await expect(page.getByRole("listitem").filter({ hasText: "Does not match" })).toContainText("yard.jpg");
    await expectUsable(page);
  });
});

test("Start bills nothing that was not seen, and a set is copied and erased whole", async ({ page, api }) => {
  const sandbox = await api.withNewKey({ test: true });
  let sort;
  const mayBeSorted = new Promise((resolve) => (sort = resolve));
  await page.route("**/source-assets/groups", (route) => mayBeSorted.then(() => route.continue()));
  await signIn(page, sandbox, "new");
  await addFiles(page, await drawFiles(page, HALL));

  await press(page, "Start 3 photos");
  sort();
  await expect(page.getByRole("alert")).toContainText("Nothing has started yet");
  await page.getByRole("radio", { name: "Floor plan" }).check();
  await press(page, "Start 1 photo");
  await expect(page.getByRole("alert")).toContainText("cannot be merged");
  expect(await api.jobs()).toEqual([]);
  await page.getByRole("radio", { name: "Clean" }).check();
  await press(page, "Start 1 photo");
  await expect(page.getByText("Succeeded")).toBeVisible();

  const [{ source_asset_ids }] = await sandbox.jobs();
  await page.getByRole("link", { name: "hall-1.jpg" }).click();
  await press(page, "Copy as curl");
  const body = JSON.parse(/-d '(.*)'/s.exec(await page.locator("pre").textContent())[1]);
  expect([body.source_asset_ids, body.source_asset_id]).toEqual([source_asset_ids, undefined]);
  await press(page, "Done");
  await press(page, "Erase");
  await page.getByLabel("Erase its 3 frames too").check();
  await press(page.getByRole("dialog"), "Erase");
  await expect(page.getByText("Erased or expired")).toHaveCount(3);
});

test("a failed upload and a failed sorting are tried again before anything starts", async ({ page, api, refusals }) => {
  refusals.push(403);
  const refuseOnce = (url) =>
    page.route(url, (route) => route.fulfill({ status: 403, json: { error: { message: "Barred." } } }), { times: 1 });
  await refuseOnce("**/api/v1/source-assets");
  await signIn(page, api, "new");
  await addFiles(page, await drawFiles(page, HALL));
  await expect(page.getByText("1 bracketed set and 1 single photo")).toBeVisible();

  await press(page, "Start 2 photos");
  await expect(page.getByRole("alert")).toContainText("could not be sent");
  await refuseOnce("**/source-assets/groups");
  await press(page, "Try again");
  await expect(page.getByText("could not be sorted into sets. Barred.")).toBeVisible();
  await press(page, "Sort again");

  await expect(page.getByText("1 bracketed set: 1 job to bill")).toBeVisible();
  expect(await api.jobs()).toEqual([]);
});

test("lost answers and a concurrency limit still give one listing, billed once", async ({ page, stack, refusals }) => {
  const api = await stack.newOrganization("max_concurrent_jobs=2");
  refusals.push(502);
  let lost = 0;
  await page.route("**/generations/batch", async (route) => {
    if (lost++ >= 3) return route.continue();
    await route.fetch();
    await route.fulfill({ status: 502 });
  });
  await signIn(page, api, "new");
  await addFiles(
    page,
    await drawFiles(page, Object.fromEntries([..."abcdefghi"].map((name, view) => [name, [view + 1, 0]]))),
  );
  await press(page, "Start 9 photos");
  await page.getByRole("button", { name: "Try again" }).first().click();

  await expect(page.getByText("Succeeded")).toHaveCount(9);
  await expect(page.getByRole("link", { name: "Open the listing" })).toHaveCount(1);
  const jobs = await api.jobs();
  expect(jobs.map((job) => job.metadata.file_name).sort()).toEqual([..."abcdefghi"]);
  expect(new Set(jobs.map((job) => job.batch_id)).size).toBe(1);
});

test("a photo that the quota refuses says why, and waits to be started again", async ({ page, stack }) => {
  const api = await stack.newOrganization("included=2", "max_overage=0");
  await signIn(page, api, "new");
  await addFiles(page, await drawFiles(page, SINGLES));
  await press(page, "Start 3 photos");

  await expect(page.getByText("Succeeded")).toHaveCount(2);
  await expect(page.getByRole("listitem").filter({ hasText: "c.jpg" })).toContainText("quota");
  await expect(page.getByRole("button", { name: "Start 1 photo" })).toBeVisible();
  await page.getByRole("link", { name: "Open the listing" }).click();
  await expect(page.getByText("3 photos · 1 not started")).toBeVisible();
});

test("a ZIP's names are safe, unique and rightly ended, and it is whole or not made", async ({
  page,
  api,
  photo,
  refusals,
}, info) => {
  const names = [
    ["hall.jpg", "hall.jpg"],
    ["Hall.PNG", "Hall (3).jpg"],
    ["hall (2).jpg", "hall (2).jpg"],
    ["../../up.jpg", "up.jpg"],
    ["C:\\Shoot\\what?\n.HEIC", "what__.jpg"],
    ["nul.tif", "_nul.jpg"],
    [".hidden. ", "hidden.jpg"],
    ["St.Johns", "St.Johns.jpg"],
    ["cafe\u0301 🛋.jpg", "café 🛋.jpg"],
    [`${"居".repeat(100)}.jpg`, `${"居".repeat(66)}.jpg`],
  ];
  const source_asset_id = await api.source(photo);
  const named = (file_name, fields) => ({ source_asset_id, metadata: { file_name }, ...fields });
  const { batch_id, items } = await api.finishedBatch({
    items: [
      { source_asset_id },
      named("hall.jpg", { output: { format: "webp" }, include_alternates: true }),
      ...names.map(([name]) => named(name)),
    ],
  });
  await signIn(page, api, `listings/${batch_id}`);
  await expect(page.locator(".card img")).toHaveCount(items.length);

  refusals.push(500);
  const link = new URL(items[2].job.outputs[0].image_url).pathname;
  const isItsPicture = (url) => url.pathname === link;
  await page.route(isItsPicture, (route) => route.fulfill({ status: 500 }));
  await press(page, "Download ZIP");
  await expect(page.getByText(/\.jpg could not be fetched, so no ZIP was made/)).toBeVisible();
  await page.unroute(isItsPicture);
  const archive = await unzipped(page, "Download ZIP", info.outputPath("unzipped"));

  const expected = [`${items[0].job.job_id}.jpg`, "hall.webp", "hall-alternate.webp", ...names.map(([, name]) => name)];
  expect(archive.name).toBe(`${batch_id}.zip`);
  expect(Object.keys(archive.files).sort()).toEqual(expected.sort());
  expect(archive.files["hall-alternate.webp"]).toEqual(await pictureOf(items[1].job.outputs[1]));
});
