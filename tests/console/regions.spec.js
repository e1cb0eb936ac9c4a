// Marking areas with a mouse, a finger and the keyboard.

import { addFiles, expect, expectUsable, press, signIn, test } from "./support/index.js";
import { drawExposure } from "./support/photos.js";
import { typeBox } from "./support/privacy.js";

/** By the rule of the API: whatever the outline winds around. */
function isInside(polygon, [x, y]) {
  let winding = 0;
  for (const [index, [x0, y0]] of polygon.entries()) {
    const [x1, y1] = polygon[(index + 1) % polygon.length];
    if (y0 <= y !== y1 <= y && x < x0 + ((y - y0) / (y1 - y0)) * (x1 - x0)) winding += Math.sign(y1 - y0);
  }
  return winding !== 0;
}

/** Where fractions of the photo are on the screen. */
async function onScreen(page, ...points) {
  const photo = page.getByRole("img", { name: "with its marked areas" });
  await photo.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await photo.boundingBox();
  return points.map(([across, down]) => ({ x: x + across * width, y: y + down * height }));
}

async function drag(page, ...points) {
  const [first, ...rest] = await onScreen(page, ...points);
  await page.mouse.move(first.x, first.y);
  await page.mouse.down();
  for (const { x, y } of rest) await page.mouse.move(x, y, { steps: 5 });
  await page.mouse.up();
}

async function swipe(page, ...points) {
  const screen = await page.context().newCDPSession(page);
  for (const [index, point] of (await onScreen(page, ...points)).entries())
    await screen.send("Input.dispatchTouchEvent", { type: index ? "touchMove" : "touchStart", touchPoints: [point] });
  await screen.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
}

const areas = (page) => page.getByRole("list", { name: "Marked areas" }).getByRole("listitem");

test("a stroke's outline holds all that the brush covered, and no more", async ({ page, stack }) => {
  await page.goto(`${stack.url}/console`);
  const strokeOutline = (...given) =>
    page.evaluate(async (given) => (await import("/console/parts/outlines.js")).strokeOutline(...given), given);
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const [radius, ratio] = [0.04, 1.5];
  for (let stroke = 0; stroke < 100; stroke++) {
    const reach = 0.7 * random() ** 2;
    const path = Array.from({ length: 1 + (stroke % 9) }, () => [0, 1].map(() => 0.15 + reach * random()));
    const polygon = await strokeOutline(path, radius, ratio);
    const covered = path.flatMap(([x, y], index) => {
      const [x1, y1] = path[index + 1] ?? [x, y];
      return Array.from({ length: 100 }, (_, step) => [x + ((x1 - x) * step) / 100, y + ((y1 - y) * step) / 100]);
    });
    const wrong = Array.from({ length: 500 }, () => [0, 1].map(() => 0.05 + (reach + 0.2) * random())).filter(
      ([x, y]) => {
        const away = Math.min(...covered.map((point) => Math.hypot(x - point[0], (y - point[1]) / ratio))) / radius;
        return isInside(polygon, [x, y]) ? away > 1.25 : away < 0.75;
      },
    );
    expect(wrong, JSON.stringify(path)).toEqual([]);
  }
});

test("areas are drawn or typed, and a regenerate keeps the blurs", async ({ page, api, photo }, info) => {
  await signIn(page, await api.withNewKey({ test: true }), "new");
  await page.getByRole("radio", { name: "Clean" }).check();
  await addFiles(page, { "room.jpg": photo });
  await press(page, "Mark areas of room.jpg");
  await expect(page.getByRole("button", { name: "Save" })).toBeInViewport({ ratio: 1 });

  await drag(page, [0.5, 0.5], [0.8, 0.5], [0.8, 0.8]);
  await page.getByRole("radio", { name: "Keep" }).check();
  await page.getByRole("radio", { name: "Box" }).check();
  await drag(page, [0.3, 0.3], [0.3, 0.3]);
  await expect(page.getByText("A box needs a place")).toBeVisible();
  await drag(page, [0.4, 0.6], [0.1, 0.1]);
  await page.getByRole("radio", { name: "Blur" }).check();
  await typeBox(page, 1, 1, 5, 5);
  await page.keyboard.press("Enter");
  await expect(areas(page)).toHaveCount(3);
  await expectUsable(page);
  await page.screenshot({ path: info.outputPath("areas.png") });
  await press(page, "Remove area 3");
  // A box that was typed and not added is not lost.
  await typeBox(page, 70, 10, 20, 25);
  await press(page, "Save");
  await expect(page.getByText("1 area to edit · 1 area to keep · 1 area to blur")).toBeVisible();

  await page.getByRole("radio", { name: "Enhance" }).check();
  await press(page, "Start 1 photo");
  await expect(page.getByRole("alert")).toContainText("Enhance can only blur");
  await expect(page.getByRole("alert")).toBeInViewport({ ratio: 1 });
  await page.getByRole("radio", { name: "Clean" }).check();
  await press(page, "Start 1 photo");
  await expect(page.getByText("Succeeded")).toBeVisible();
  const [edit, keep, blur] = (await api.jobs())[0].regions;
  const inside = ({ polygon }, ...points) => points.map((point) => isInside(polygon, point));
  expect([edit.action, keep.action, blur.action]).toEqual(["edit", "keep", "blur"]);
  expect(inside(edit, [0.6, 0.52], [0.8, 0.7], [0.7, 0.62])).toEqual([true, true, false]);
  expect(inside(keep, [0.11, 0.11], [0.39, 0.59], [0.41, 0.59])).toEqual([true, true, false]);
  expect(blur.polygon.flat()).toEqual([0.7, 0.1, 0.9, 0.1, 0.9, 0.35, 0.7, 0.35]);

  await page.getByRole("link", { name: "room.jpg" }).click();
  await press(page, "Regenerate");
  await press(page, "Mark areas");
  await expect(areas(page).last()).toContainText("Stays");
  await press(page, "Remove area 1");
  await press(page, "Save");
  await press(page, "Start");
  await expect(page.getByText("Regenerated from")).toBeVisible();
  expect((await api.jobs())[0].regions).toEqual([keep, blur]);
});

test.describe("on a phone", () => {
  test.use({ viewport: { width: 360, height: 740 }, hasTouch: true, colorScheme: "dark" });

  test("a finger blurs a photo, and the blur stays when it turns out to be a bracket's", async ({
    page,
    api,
  }, info) => {
    const [dark, bright] = [await drawExposure(page, 1, -2), await drawExposure(page, 1, 1)];
    await signIn(page, api, "new");
    await addFiles(page, { "a.jpg": dark });
    await press(page, "Mark areas of a.jpg");
    await swipe(page, [0.5, 0.2], [0.5, 0.5], [0.5, 0.8]);
    await expect(areas(page)).toHaveCount(1);
    await expectUsable(page);
    await page.screenshot({ path: info.outputPath("areas.png") });
    await press(page, "Save");

    await addFiles(page, { "b.jpg": bright });
    await expect(page.getByText(/2 frames · .* · 1 area to blur/)).toBeVisible();
    await press(page, "Start 1 photo");
    await expect(page.getByText("Succeeded")).toBeVisible();
    const [{ action, polygon }] = (await api.jobs())[0].regions;
    expect([action, isInside(polygon, [0.51, 0.75]), isInside(polygon, [0.6, 0.75])]).toEqual(["blur", true, false]);
  });
});
