// The adjustments with their preview, and what a listing says of its checks.

import { addFiles, expect, expectUsable, press, signIn, test, wishesOf } from "./support/index.js";
import { drawExposure } from "./support/photos.js";

const PREVIEW = /\/generations(\/job_\w+)?\/preview$/;
const BLUR = {
  action: "blur",
  polygon: [
    [0.1, 0.1],
    [0.4, 0.1],
    [0.4, 0.4],
  ],
};

const pictureOn = (page) => page.getByRole("img", { name: "Preview" });

/** The mean level of the picture, once the latest has come. */
async function brightnessOn(page) {
  await expect(page.getByText("A small, free preview.")).toBeVisible();
  return pictureOn(page).evaluate((canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return data.reduce((sum, level) => sum + level) / data.length;
  });
}

/** The bodies of the previews that the page asks for from now on. */
function previewsOf(page) {
  const bodies = [];
  page.on("request", (request) => PREVIEW.test(request.url()) && bodies.push(request.postDataJSON()));
  return bodies;
}

test("every control shows on a preview before it is paid for, and is then sent", async ({ page, api }, info) => {
  const asked = previewsOf(page);
  await signIn(page, api, "new");
  await addFiles(page, { "hall.jpg": await drawExposure(page, 1, 0) });
  await page.getByText("Adjustments").click();
  await press(page, "Show a preview");
  const plain = await brightnessOn(page);

  await page.getByRole("spinbutton", { name: "Brightness" }).fill("-1.5");
  await expect.poll(() => brightnessOn(page)).toBeLessThan(plain - 10);
  await page.getByText("More controls").click();
  const amounts = { Strength: 0.8, Contrast: 0.2, Shadows: 0.3, "Windows or sky": -1, Tint: 0.1, Rotation: 2 };
  for (const [name, amount] of Object.entries(amounts)) await page.getByLabel(name).fill(String(amount));
  await page.getByLabel("Largest crop").fill("0");
  await page.getByLabel("White balance").selectOption("Leave as shot");
  await page.getByLabel("Scene").selectOption("Interior");
  const light = { brightness: -1.5, strength: 0.8, contrast: 0.2, shadows: 0.3, windows: -1, tint: 0.1 };
  const wishes = { ...light, roll: 2, max_crop: 0, keep_colour: true, scene: "interior" };
  await expect.poll(() => asked.at(-1).adjust).toEqual(wishes);
  await expectUsable(page);
  await expect(pictureOn(page)).toBeInViewport();
  await page.screenshot({ path: info.outputPath("upload.png") });
  expect([await api.jobs(), (await api.call("GET", "/billing/events")).items]).toEqual([[], []]);

  await press(page, "Start 1 photo");
  await expect(page.getByText("Succeeded")).toBeVisible();
  await expect(pictureOn(page)).toHaveCount(0);
  expect((await api.jobs()).map(wishesOf)).toEqual([wishes]);
});

test("a burst of changes asks once, and a late answer is dropped", async ({ page, api, photo }, info) => {
  const job = await api.finishedJob(photo, { regions: [BLUR], adjust: { tint: 0.1 } });
  const asked = previewsOf(page);
  await signIn(page, api, `jobs/${job.job_id}`);
  await press(page, "Regenerate");
  await expect(page.getByLabel("Tint")).toHaveAttribute("placeholder", "0.1");
  const held = new Promise((resolve) => page.route(PREVIEW, resolve, { times: 1 }));

  await page.getByLabel("Brightness").evaluate((input) => {
    for (input.value of ["-1", "-1.5", "-2"]) input.dispatchEvent(new Event("input", { bubbles: true }));
  });
  const route = await held;
  const dropped = page.waitForEvent("requestfailed", (request) => request === route.request());
  await page.getByLabel("Brightness").fill("1");
  await brightnessOn(page);
  await route.continue();
  await dropped;

  expect(asked.map(({ adjust }) => adjust)).toEqual([{ brightness: -2 }, { brightness: 1 }]);
  for (const part of [pictureOn(page), page.getByLabel("Brightness")]) await expect(part).toBeInViewport();
  await expectUsable(page);
  await page.screenshot({ path: info.outputPath("regenerate.png") });
  expect(await api.jobs()).toHaveLength(1);
});

test("a profile is tried on the latest photo, and a refusal or a limit is said", async ({
  page,
  api,
  photo,
  refusals,
}, info) => {
  refusals.push(422, 429);
  const asked = previewsOf(page);
  await signIn(page, api, "styles");
  await press(page, "Make a profile");
  await press(page, "Show a preview");
  await expect(page.getByText("No preview. It shows the photo of your latest job")).toBeVisible();
  const job = await api.finishedJob(photo, { regions: [BLUR] });

  await page.getByLabel("Strength").fill("0.5");
  await brightnessOn(page);
  await page.screenshot({ path: info.outputPath("style.png") });
  expect(asked).toMatchObject([{ source_asset_id: job.source_asset_id, regions: [BLUR], adjust: { strength: 0.5 } }]);
  await page.getByLabel("Strength").fill("50");
  await expect(page.getByText("No preview. adjust.strength must be a number from 0 to 1.")).toBeVisible();
  await expect(pictureOn(page)).toHaveCount(0);

  // A real window could move on before the page has met it.
  await page.route(PREVIEW, (route) => route.fulfill({ status: 429, headers: { "retry-after": "40" }, json: {} }));
  await page.getByLabel("Strength").fill("1");
  await expect(page.getByText("The limit on previews was reached. Trying again in 40 s.")).toBeVisible();
});

test("a set is previewed merged, and a listing says once what holds for most of it", async ({ page, api }, info) => {
  const files = { "a-large.jpg": await drawExposure(page, 1, 0, { width: 1200, height: 800 }) };
  for (const stops of [-2, 0, 2]) files[`set${stops + 2}.jpg`] = await drawExposure(page, 2, stops);
  files["small.jpg"] = await drawExposure(page, 3, 0);
  const asked = previewsOf(page);
  await signIn(page, api, "new");
  await addFiles(page, files);
  await expect(page.getByText("1 bracketed set and 2 single photos")).toBeVisible();
  await page.getByText("Adjustments").click();

  await page.getByLabel("Photo to preview").selectOption("set0.jpg");
  await brightnessOn(page);
  await page.screenshot({ path: info.outputPath("set.png") });
  expect(asked.map((body) => body.source_asset_ids.length)).toEqual([3]);
  await press(page, "Start 3 photos");

  const note = page.getByText("2 of 3 photos are small for a portal. Not among them: a-large.jpg.");
  for (const name of ["shoot", "listing"]) {
    await expect(note).toBeVisible();
    await expect(page.getByText("Too small", { exact: true })).toHaveCount(0);
    await expectUsable(page);
    await page.screenshot({ path: info.outputPath(`${name}.png`), fullPage: true });
    if (name === "shoot") await page.getByRole("link", { name: "Open the listing" }).click();
    await expect(page.locator(".card img")).toHaveCount(3);
  }
});

test("a job's page gives what was held back, the doubts and the flash frames", async ({ page, api, photo }, info) => {
  const job = await api.finishedJob(photo);
  Object.assign(job.outputs[0].corrections, {
    roll_held_back_degrees: 0,
    keystone_held_back_degrees: -3.2,
    lens_held_back_percent: 1.5,
    doubts: ["colour", "scene"],
    merge: { frames: 3, flash_frames: 2, range_stops: 1, shake_pixels: 0, moved_share: 0 },
  });
  await page.route(`**/generations/${job.job_id}`, (route) => route.fulfill({ json: job }));

  await signIn(page, api, `jobs/${job.job_id}`);

  for (const facts of ["crop lessVerticals3.2°Lens distortion1.5%", "Unsure ofColour, Scene", "With flash2"])
    await expect(page.locator(".figures")).toContainText(facts);
  await page.screenshot({ path: info.outputPath("job.png"), fullPage: true });
});
