// Sending photos, and what can be done with the results.

import { mkdir, readFile, writeFile } from "node:fs/promises";

import { addFiles, expect, expectLoaded, expectUsable, press, signIn, test, wishesOf } from "./support/index.js";
import { drawPhoto } from "./support/photos.js";
import { run } from "./support/stack.js";

const MARKUP = `<img src=x onerror="alert(1)"><b>it's $HOME`;

test("a photo is uploaded, compared, downloaded, regenerated and erased", async ({ page, api, photo }) => {
  await signIn(page, api, "new");
  await expect(page.getByText("No image provider is configured")).toBeVisible();
  await expect(page.getByRole("radio", { name: "Refurnish" })).toBeDisabled();
  await addFiles(page, { "kitchen.jpg": photo });
  await page.getByLabel("Add an alternate").check();
  await page.getByLabel("Label").fill("Corrected");
  await press(page, "Start 1 photo");
  await expect(page.getByText("Succeeded")).toBeVisible();
  await page.getByRole("link", { name: "kitchen.jpg" }).click();

  await expectLoaded(page.getByAltText("The result"));
  await expectLoaded(page.getByAltText("The original"));
  await expect(page.getByRole("heading", { name: "Corrections" })).toBeVisible();
  const compare = page.locator(".compare");
  await compare.click({ position: { x: (await compare.boundingBox()).width / 4, y: 80 } });
  await page.getByRole("slider").press("ArrowRight");
  await expect(compare).toHaveCSS("--split", "26");

  const [first] = await api.jobs();
  await page.getByRole("radio", { name: "Alternate" }).check();
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Download")]);
  const alternate = Buffer.from(await (await fetch(first.outputs[1].image_url)).arrayBuffer());
  expect(download.suggestedFilename()).toBe("kitchen-restaged-alternate.jpg");
  expect((await readFile(await download.path())).equals(alternate)).toBe(true);

  await press(page, "Regenerate");
  await expectUsable(page);
  await page.getByLabel("Label").clear();
  await press(page, "Start");
  await expect(page.getByRole("link", { name: "The earlier job" })).toHaveAttribute("href", `#/jobs/${first.job_id}`);
  await expectLoaded(page.getByAltText("The result"));

  await press(page, "Erase");
  await press(page.getByRole("dialog"), "Erase");
  await expect(page.getByText("Its pictures were erased.")).toBeVisible();
  expect((await api.jobs()).map((job) => [job.outputs.length, job.label])).toEqual([
    [0, null],
    [2, "Corrected"],
  ]);
});

test("adjustments are sent, shown, inherited and copied", async ({ page, api, photo }, info) => {
  await api.call("POST", "/style-profiles", { name: "Bright", adjust: { brightness: 1, lens: false } });
  await signIn(page, api, "new");
  await addFiles(page, { "hall.jpg": photo });
  await page.getByLabel("Style profile").selectOption("Bright");
  await page.getByText("Adjustments").click();
  await page.getByLabel("Look").selectOption("Warm");
  await page.getByLabel("Warmth").fill("-0.25");
  await page.getByLabel("Verticals", { exact: true }).selectOption("Leave as shot");
  await expectUsable(page);
  await page.screenshot({ path: info.outputPath("form.png"), fullPage: true });
  await press(page, "Start 1 photo");
  await expect(page.getByText("Succeeded")).toBeVisible();
  await page.getByRole("link", { name: "hall.jpg" }).click();
  await expect(page.getByRole("term").filter({ hasText: "Scene" })).toBeVisible();

  await press(page, "Regenerate");
  await page.getByLabel("Brightness").fill("0");
  await press(page, "Start");
  await expect(page.getByRole("link", { name: "The earlier job" })).toBeVisible();
  await press(page, "Copy as curl");

  await expect(page.getByRole("dialog")).toContainText(/"straighten":\s*false/);
  const asked = { straighten: false, lens: false, look: "warm", brightness: 1, warmth: -0.25 };
  expect((await api.jobs()).map(wishesOf)).toEqual([{ ...asked, brightness: 0 }, asked]);
});

test("a folder is sent whole: a large photo by direct upload, and no other files", async ({
  page,
  api,
  photo,
}, info) => {
  const folder = info.outputPath("listing");
  const large = await drawPhoto(page, { width: 1500, height: 1000, noisyPng: true });
  expect(large.length).toBeGreaterThan(4 * 1024 * 1024);
  await mkdir(`${folder}/upstairs`, { recursive: true });
  const files = {
    "1.jpg": photo,
    2: photo,
    "3.jpg": photo.subarray(0, 40),
    "upstairs/large.png": large,
    "notes.jpg": "Keys under the mat",
  };
  for (const [name, bytes] of Object.entries(files)) await writeFile(`${folder}/${name}`, bytes);

  await signIn(page, api, "new");
  const upload = page.waitForRequest((request) => request.method() === "PUT");
  await page.locator("input[webkitdirectory]").setInputFiles(folder);
  await expect(page.getByText("notes.jpg is not a JPEG")).toBeVisible();
  await press(page, "Start 4 photos");
  // Uploads go on while another page is open.
  await page.getByRole("link", { name: "Keys" }).click();
  await upload;
  await page.getByRole("link", { name: "Add photos" }).click();

  await expect(page.getByText("Succeeded")).toHaveCount(3);
  await expect(page.getByRole("listitem").filter({ hasText: "3.jpg" })).toContainText("Failed");
  expect((await api.jobs()).map((job) => job.metadata.file_name).sort()).toEqual(["1.jpg", "2", "3.jpg", "large.png"]);
  await expectUsable(page);
});

test("a dropped photo waits out Retry-After", async ({ page, stack, site, photo, refusals }) => {
  const api = await stack.newOrganization("max_concurrent_jobs=1");
  await signIn(page, api, "new");
  const dataTransfer = await page.evaluateHandle(
    (bytes) => {
      const drop = new DataTransfer();
      drop.items.add(new File([new Uint8Array(bytes)], "hall.jpg"));
      return drop;
    },
    [...photo],
  );
  await page.getByText("Drop photos").dispatchEvent("drop", { dataTransfer });
  await api.heldJob(site);
  refusals.push(429);
  const tries = [];
  page.on("response", (response) => response.request().method() === "POST" && tries.push(response));

  await press(page, "Start 1 photo");
  await expect(page.getByText("for the rate limit")).toBeVisible();
  site.release(photo);

  await expect(page.getByText("Succeeded")).toBeVisible();
  const [refused, next] = tries.map((response) => response.request());
  expect(next.timing().startTime - refused.timing().startTime).toBeGreaterThanOrEqual(
    tries[0].headers()["retry-after"] * 1000,
  );
  expect(next.headers()["idempotency-key"]).toBe(refused.headers()["idempotency-key"]);
});

test("every treatment that the form offers is accepted", async ({ page, api }) => {
  await api.call("POST", "/style-profiles", { name: "Coastal", style_preset: "boho" });
  const photo = await drawPhoto(page, { width: 480, height: 240 });
  await signIn(page, await api.withNewKey({ test: true }), "new");
  await expect(page.getByText("This is a sandbox key")).toBeVisible();
  const tickFamily = async (room) => {
    await page.getByLabel("Room", { exact: true }).selectOption(room);
    for (const box of await page.getByRole("group", { name: "Also in view" }).getByRole("checkbox").all())
      await box.check();
  };
  const steps = {
    Refurnish: () => tickFamily("Kitchen"),
    Renovate: () => tickFamily("Shower"),
    Panorama: () => page.getByLabel("Instructions").fill("No rugs"),
    "Floor plan": () => page.getByLabel("Style profile").selectOption("Coastal"),
    Clean: () => page.getByLabel("Correct the photo first").uncheck(),
    Sky: () => page.getByLabel("Correct the photo first").check(),
    Twilight: () => {},
    Enhance: () => {},
  };

  for (const [name, adjust] of Object.entries(steps)) {
    await page.getByRole("radio", { name }).check();
    await adjust();
    await addFiles(page, { [name]: photo });
    await press(page, "Start 1 photo");
    await expect(page.getByRole("listitem").filter({ hasText: name })).toContainText("Succeeded");
  }
  await page.getByRole("radio", { name: "Refurnish" }).check();
  await addFiles(page, { own: photo });
  await page.getByLabel("Room in own").selectOption("Attic");
  await press(page, "Start 1 photo");
  await expect(page.getByText("Succeeded")).toHaveCount(9);

  const jobs = (await api.jobs()).reverse();
  expect(jobs.filter((job) => !job.enhance).map((job) => job.mode)).toEqual(["floorplan", "clean", null]);
  expect(jobs.map((job) => [job.mode, job.room_types.join(), job.style_preset])).toEqual([
    ["refurnish", "Kitchen,Living Room,Dining Room", null],
    ["renovate", "Shower,Bathroom,Toilet", null],
    ["panorama360", "", "modern"],
    ["floorplan", "", "boho"],
    ["clean", "", null],
    ["sky", "", null],
    ["twilight", "", null],
    [null, "", null],
    ["refurnish", "Attic", "boho"],
  ]);
});

test("a panorama turns by keys and by dragging, and can be regenerated", async ({ page, api }) => {
  const sandbox = await api.withNewKey({ test: true });
  const fields = { workflow: "staging", capture_type: "panorama360", style_preset: "scandi" };
  const job = await sandbox.finishedJob(await drawPhoto(page, { width: 800, height: 400 }), fields);
  await signIn(page, sandbox, `jobs/${job.job_id}`);
  const view = page.getByRole("application");
  await view.focus();
  const ahead = await view.screenshot();

  await view.press("ArrowRight");
  expect((await view.screenshot()).equals(ahead)).toBe(false);
  await view.press("ArrowLeft");
  expect((await view.screenshot()).equals(ahead)).toBe(true);
  await view.dragTo(view, { sourcePosition: { x: 300, y: 100 }, targetPosition: { x: 100, y: 100 } });
  expect((await view.screenshot()).equals(ahead)).toBe(false);
  await expectUsable(page);

  await press(page, "Regenerate");
  await press(page, "Start");
  await expect(page.getByRole("link", { name: "The earlier job" })).toBeVisible();
});

test("more running jobs than a browser has connections are followed, and one is canceled", async ({
  page,
  api,
  site,
  photo,
}) => {
  for (let count = 0; count < 8; count++) await api.heldJob(site);
  await signIn(page, api);
  await expect(page.getByRole("link", { name: "Ingesting" })).toHaveCount(8);

  await page.getByRole("link", { name: "Ingesting" }).first().click();
  await press(page, "Cancel job");
  await expect(page.getByText("The job was canceled.")).toBeVisible();
  await page.goBack();
  await expect(page.getByRole("link", { name: "Ingesting" })).toHaveCount(7);
  site.release(photo);

  await expect(page.locator(".card img")).toHaveCount(7);
});

test("the gallery pages and filters", async ({ page, api, photo }) => {
  const { source_asset_id } = await api.finishedJob(photo, { reference: "12 Elm St & Co" });
  const items = Array.from({ length: 25 }, () => ({ source_asset_id }));
  await api.call("POST", "/generations/batch", { workflow: "pro_capture", capture_type: "photo", items });
  await signIn(page, api);
  const cards = page.getByRole("listitem");

  await expect(cards).toHaveCount(24);
  await press(page, "Show more");
  await expect(cards).toHaveCount(26);
  await page.getByLabel("Reference").fill("12 Elm St & Co");
  await page.getByLabel("Through").fill(new Date().toLocaleDateString("sv"));
  await page.reload();
  await expect(cards).toHaveCount(1);
  await page.getByLabel("Status").selectOption("failed");
  await press(page, "Clear filters");
  await expect(cards).toHaveCount(24);
});

test("users' text stays text, on the page and in the curl command", async ({ page, api, photo }) => {
  await signIn(page, api, "new");
  await addFiles(page, { [`${MARKUP}.jpg`]: photo });
  await page.getByLabel("Reference").fill(MARKUP);
  await press(page, "Start 1 photo");
  await expect(page.getByRole("link", { name: MARKUP })).toBeVisible();
  const job = await api.finishedJob(photo, { reference: MARKUP, metadata: { [MARKUP]: MARKUP } });

  for (const [route, count] of [
    ["", 3],
    ["ledger", 2],
    [`jobs/${job.job_id}`, 4],
  ]) {
    await page.goto(`${api.url}/console#/${route}`);
    await expect(page.getByText(MARKUP)).toHaveCount(count);
    await expect(page.locator("b, img[src=x]")).toHaveCount(0);
  }

  await press(page, "Copy as curl");
  await press(page, "Copy");
  await expect(page.getByRole("button", { name: "Copied" })).toBeVisible();
  const command = await page.evaluate(() => navigator.clipboard.readText());
  const { stdout } = await run("sh", ["-c", command], { env: { PATH: process.env.PATH, RESTAGE_API_KEY: api.key } });
  expect(command).not.toContain(api.key);
  expect(JSON.parse(stdout)).toMatchObject({
    reference: MARKUP,
    metadata: job.metadata,
    source_asset_id: job.source_asset_id,
  });
});

test("the public page is linked until it is withdrawn", async ({ page, api, photo }) => {
  const job = await api.finishedJob(photo, { public_original: true });
  await signIn(page, api, `jobs/${job.job_id}`);
  const link = page.getByRole("link", { name: "Open the public page" });
  await expect(link).toHaveAttribute("href", job.disclosure_url);

  await press(page, "Withdraw");
  await press(page.getByRole("dialog"), "Withdraw");

  await expect(link).toHaveCount(0);
  expect((await fetch(job.disclosure_url)).status).toBe(404);
});
