// Every page at both widths and in both colour schemes, and how the files are served.

import { readFile, readdir, stat } from "node:fs/promises";
import { join } from "node:path";

import { expect, expectLoaded, expectUsable, signIn, test } from "./support/index.js";

const SCREENS = {
  "a light desktop": { viewport: { width: 1280, height: 800 }, colorScheme: "light" },
  "a dark phone": { viewport: { width: 360, height: 740 }, colorScheme: "dark" },
};

for (const [name, screen] of Object.entries(SCREENS)) {
  test.describe(`on ${name}`, () => {
    test.use(screen);

    test("every page of the console is usable", async ({ page, api, site, photo }) => {
      await api.call("POST", "/webhooks", { url: `${site.url}/hook` });
      const job = await api.finishedJob(photo, {
        public_original: true,
        include_alternates: true,
        reference: "x".repeat(200),
      });
      const failed = await api.finishedJob("not a photo");
      const items = [{ source_asset_id: job.source_asset_id }, { source_asset_id: "none" }];
      const listing = await api.finishedBatch({ items, reference: "y".repeat(200) });
      await api.call("POST", "/style-profiles", {
        name: "z".repeat(64),
        instructions: "z".repeat(200),
        adjust: { look: "airy" },
      });
      await signIn(page, api);
      const tabs = page.getByRole("navigation").getByRole("link");
      await expect(tabs).toHaveCount(8);
      for (const tab of await tabs.all()) await expect(tab).toBeInViewport({ ratio: 1 });
      const pages = {
        "": "Unsupported format",
        new: "Drop photos",
        [`jobs/${job.job_id}`]: "Open the public page",
        [`jobs/${failed.job_id}`]: "Unsupported format",
        [`listings/${listing.batch_id}`]: "Download ZIP (1 of 2)",
        styles: "Airy look",
        usage: "Free: cached or sandbox",
        ledger: "y".repeat(200),
        webhooks: "generation.failed",
        keys: "(signed in)",
        requests: "POST /api/v1/webhooks",
        nowhere: "There is no such page",
      };

      for (const [route, text] of Object.entries(pages)) {
        await page.goto(`${api.url}/console#/${route}`);
        await expect(page.getByText(text)).toBeVisible();
        await expectUsable(page);
      }
      await page.goto(`${api.url}/console#/usage`);
      await expect(page.getByText("0 of 612")).toBeVisible();
      await page.goto(job.disclosure_url);
      await expectLoaded(page.getByAltText("Original photo"));
      await expectUsable(page);
    });

    test("the API reference has every operation and no broken link", async ({ page, stack }) => {
      const { paths } = await (await fetch(`${stack.url}/openapi.json`)).json();
      const operations = Object.values(paths).flatMap(Object.values);
      await page.goto(`${stack.url}/docs#revokeKey`);

      await expect(page.locator("#revokeKey")).toBeInViewport();
      const ids = await page.locator("[id]").evaluateAll((all) => all.map(({ id }) => id));
      const targets = await page.locator("a[href^='#']").evaluateAll((all) => all.map(({ hash }) => hash.slice(1)));
      expect(
        [...operations.map(({ operationId }) => operationId), ...targets].filter((id) => !ids.includes(id)),
      ).toEqual([]);
      await expectUsable(page);
    });
  });
}

test("a page that failed to load can be tried again", async ({ page, api, refusals }) => {
  refusals.push(502);
  await page.route("**/usage/summary", (route) => route.fulfill({ status: 502, body: "Bad gateway" }));
  await signIn(page, api, "usage");
  await expect(page.getByRole("alert")).toContainText("502");

  await page.unroute("**/usage/summary");
  await page.getByRole("button", { name: "Try again" }).press("Enter");
  await expect(page.getByText("Nothing this period")).toBeVisible();
});

test("every asset is in the binary, with an ETag and a strict policy", async ({ stack }) => {
  const folder = join(import.meta.dirname, "../../functions/console/assets");
  for (const name of await readdir(folder, { recursive: true })) {
    if ((await stat(join(folder, name))).isDirectory()) continue;
    const url = `${stack.url}/console/${name}`;
    const response = await fetch(url);
    const withTag = async (tag) => (await fetch(url, { headers: { "if-none-match": tag } })).status;

    expect(await response.text(), name).toBe(await readFile(join(folder, name), "utf8"));
    expect(response.headers.get("content-security-policy")).toMatch(
      /^default-src 'none'; script-src 'self'; style-src 'self';/,
    );
    expect([await withTag(`W/${response.headers.get("etag")}`), await withTag('"stale"')]).toEqual([304, 200]);
  }
  expect((await fetch(`${stack.url}/console/missing.js`)).status).toBe(404);
});
