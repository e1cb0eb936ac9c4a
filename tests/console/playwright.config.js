import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

import { defineConfig } from "@playwright/test";

const candidates = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
const executablePath = process.env.CHROMIUM_BIN ?? candidates.find((path) => existsSync(path));
if (!executablePath) throw new Error("There is no chromium on PATH. Install it, or set CHROMIUM_BIN.");

export default defineConfig({
  workers: 1,
  reporter: "list",
  forbidOnly: true,
  // Generous, since the service under test is a debug build that may share its cores.
  timeout: 180_000,
  expect: { timeout: 60_000 },
  use: {
    locale: "en-US",
    reducedMotion: "reduce",
    permissions: ["clipboard-read", "clipboard-write"],
    screenshot: "only-on-failure",
    // The last flag gives WebGL without a GPU.
    launchOptions: {
      executablePath,
      args: ["--disable-quic", "--disable-background-networking", "--enable-unsafe-swiftshader"],
    },
  },
});
