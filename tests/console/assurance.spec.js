// What the vision backbone adds to the console. These stacks have no weights, so its answers are laid over theirs.

import { addFiles, expect, expectLoaded, expectUsable, press, signIn, test } from "./support/index.js";

test("Auto is offered by a service with the backbone, and another says how to get it", async ({ page, api, photo }) => {
  await page.route("**/api/v1/providers*", (route) => route.fulfill({ json: { items: [{}], next_cursor: null } }));
  const room = page.getByLabel("Room", { exact: true });
  await signIn(page, api, "new");
  await page.getByRole("radio", { name: "Refurnish" }).check();
  await expect(room).toHaveAccessibleDescription(/restage models fetch/);
  await expect(room.getByRole("option", { name: "Auto" })).toHaveCount(0);

  await page.route("**/api/v1/review", (route) => route.fulfill({ json: { method: "backbone", advice: null } }));
  await page.reload();
  await addFiles(page, { "a.jpg": photo });
  await page.getByRole("radio", { name: "Refurnish" }).check();
  await room.selectOption("auto");
  await press(page, "Start 1 photo");

  await expect(page.getByText("which auto needs")).toBeVisible();
});

test("a doubtful picture is marked, and its doubts are drawn", async ({ page, api, photo }) => {
  const job = await api.finishedJob(photo);
  const message = "A window on the left may have been removed.";
  const box = { x: 0.1, y: 0.2, width: 0.2, height: 0.4 };
  const doubts = [{ candidate: 1, box, confidence: 0.3, message, found_by: "geometry", overruled: false }];
  const review = { score: 0.6, framing: 1, structure: 0.9, change: 0.2, assurance: "doubtful", doubts };
  const json = {
    ...job,
    seen: { scene: "interior", room: "living_room", confidence: 0.97, sure: true },
    outputs: [{ ...job.outputs[0], assurance: "doubtful", composition: "whole", review }],
  };
  await page.route(`**/api/v1/generations/${job.job_id}`, (route) => route.fulfill({ json }));

  await signIn(page, api, `jobs/${job.job_id}`);

  for (const text of [`worth a look. ${message}`, "Living room, 97% confident", "The model's whole picture"]) {
    await expect(page.getByText(text)).toBeVisible();
  }
  await page.getByRole("radio", { name: "Findings" }).check();
  await expectLoaded(page.getByAltText("with each finding boxed"));
  await expect(page.getByRole("list", { name: "Findings" }).getByRole("listitem")).toContainText([message]);
  await expectUsable(page);
});
