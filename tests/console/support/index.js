// The fixtures. Each test has an organization of its own, and fails on any error in the browser's console.

import AxeBuilder from "@axe-core/playwright";
import { test as base, expect } from "@playwright/test";

import { drawPhoto } from "./photos.js";
import { startSite } from "./site.js";
import { startStack } from "./stack.js";

export { expect };

/* eslint-disable no-empty-pattern -- Playwright reads a fixture's needs from this pattern. */
export const test = base.extend({
  stack: [
    async ({}, use) => {
      const stack = await startStack();
      await use(stack);
      await stack.stop();
    },
    { scope: "worker" },
  ],

  site: async ({}, use) => {
    const site = await startSite();
    await use(site);
    site.stop();
  },

  api: async ({ stack }, use) => use(await stack.newOrganization()),

  /** Chromium logs every refused request as an error. A test that provokes one pushes its status here. */
  refusals: async ({}, use) => use([]),

  page: async ({ page, refusals }, use) => {
    const errors = [];
    page.on("pageerror", (error) => errors.push(error.message));
    page.on(
      "console",
      (message) => message.type() === "error" && errors.push(`${message.text()} at ${message.location().url}`),
    );
    await use(page);
    const unexpected = errors.filter((text) => !refusals.some((status) => text.includes(`a status of ${status}`)));
    // A page goes on asking after its test's last line, and a route that is answering it throws when the page closes.
    await page.unrouteAll({ behavior: "ignoreErrors" });
    expect(unexpected).toEqual([]);
  },

  photo: async ({ page }, use) => use(await drawPhoto(page)),
});

export async function signIn(page, client, route = "") {
  await page.goto(`${client.url}/console#key=${client.key}`);
  await expect(page.getByRole("heading", { name: "Gallery" })).toBeVisible();
  if (route) await page.goto(`${client.url}/console#/${route}`);
}

export const press = (scope, name) => scope.getByRole("button", { name, exact: true }).click();

export const addFiles = (page, files) =>
  page
    .locator("input[multiple]")
    .setInputFiles(Object.entries(files).map(([name, buffer]) => ({ name, buffer, mimeType: "" })));

/** A job's or a profile's `adjust`, without its nulls. */
export const wishesOf = ({ adjust }) => Object.fromEntries(Object.entries(adjust).filter(([, wish]) => wish !== null));

export const expectLoaded = (image) =>
  expect.poll(() => image.evaluate((element) => element.naturalWidth)).toBeGreaterThan(0);

/** No serious finding by axe, and nothing sticks out past the window's side. */
export async function expectUsable(page) {
  await expect(page.locator("[aria-busy]")).toHaveCount(0);
  const { violations } = await new AxeBuilder({ page })
    .setLegacyMode()
    .options({ resultTypes: ["violations"], preload: false })
    .analyze();
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  expect(
    serious.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
    page.url(),
  ).toEqual([]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth), page.url()).toBeLessThanOrEqual(
    0,
  );
}
