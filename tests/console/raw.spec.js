// RAW files, which a browser cannot show, and their JPEG twins.

import { addFiles, expect, press, signIn, test } from "./support/index.js";
import { drawPhoto } from "./support/photos.js";

const [WIDTH, HEIGHT] = [480, 320];

/** A DNG of a dim wall with a window, from a sensor with no colour filters. */
function dng() {
  const isWindow = (x, y) => x > 70 && x < 190 && y > 50 && y < 180;
  const light = (_, at) => (isWindow(at % WIDTH, at / WIDTH) ? 30_000 : 500 + (at % WIDTH));
  const samples = Buffer.from(Uint16Array.from({ length: WIDTH * HEIGHT }, light).buffer);
  const tags = { 256: WIDTH, 257: HEIGHT, 258: 16, 259: 1, 262: 34892, 273: 8, 279: samples.length, 50706: 0x0401 };
  const entries = Object.entries(tags).flatMap(([tag, value]) =>
    tag === "50706" ? [Number(tag) | (1 << 16), 4, value] : [Number(tag) | (4 << 16), 1, value],
  );
  const words = (...numbers) => Buffer.from(Uint32Array.from(numbers).buffer);
  const count = Buffer.from([entries.length / 3, 0]);
  return Buffer.concat([Buffer.from("II*\0"), words(8 + samples.length), samples, count, words(...entries, 0)]);
}

test("a RAW file is shown and marked as the service developed it, and its twin is left out", async ({ page, api }) => {
  await signIn(page, api, "new");

  await addFiles(page, { "IMG_1.NEF": dng(), "img_1.jpg": await drawPhoto(page) });

  await expect(page.getByText("img_1.jpg is the same photo as IMG_1.NEF, which is used instead.")).toBeVisible();
  await expect(page.locator(".uploads .cover canvas")).toHaveCount(1);
  await press(page, "Mark areas of IMG_1.NEF");
  await expect(page.getByRole("dialog").locator("canvas, img").first()).toBeVisible();
  await page.keyboard.press("Escape");
  await press(page, "Start 1 photo");
  await expect(page.getByRole("link", { name: "IMG_1.NEF" })).toBeVisible();
  expect((await api.jobs()).map((job) => job.metadata.file_name)).toEqual(["IMG_1.NEF"]);
});

test("a JPEG is kept if its RAW file cannot be read", async ({ page, api }) => {
  await signIn(page, api, "new");

  await addFiles(page, { "IMG_1.CR3": Buffer.from("\0\0\0\x10ftypcrx \0\0\0\0"), "IMG_1.JPG": await drawPhoto(page) });

  await expect(page.getByText("The camera RAW file is corrupt")).toBeVisible();
  await expect(page.getByText("1 single photo: 1 job to bill")).toBeVisible();
  await press(page, "Start 2 photos");
  await expect(page.getByRole("link", { name: "IMG_1.JPG" })).toBeVisible();
});
