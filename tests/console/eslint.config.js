// Run from the repository's root, which these paths are relative to.

import js from "@eslint/js";
import globals from "globals";

/** Lets these assets import only from the given folders. `no-restricted-imports` would miss an `import()`. */
function importsOnly(files, ...folders) {
  const allowed = new RegExp(`^(${folders.join("|").replaceAll(".", "\\.")})/[\\w-]+\\.js$`);
  const selector = `[source.type]:not([source.value=${allowed}])`;
  const message = `Imports go from pages to parts to api. Here they may come from: ${folders.join("/, ")}/`;
  return {
    files: [`functions/console/assets/${files}`],
    rules: { "no-restricted-syntax": ["error", { selector, message }] },
  };
}

export default [
  js.configs.recommended,
  { rules: { eqeqeq: ["error", "smart"], "prefer-const": "error" } },
  { files: ["tests/console/**", "tests/credentials/**", "tests/sdk/**"], languageOptions: { globals: globals.node } },
  // Tests also hold functions that run in the page.
  { files: ["functions/console/assets/**", "tests/console/**"], languageOptions: { globals: globals.browser } },
  {
    files: ["functions/console/assets/**"],
    rules: {
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
          property,
          message: "Use h() or fill().",
        })),
      ],
    },
  },
  importsOnly("api/**", "."),
  importsOnly("parts/**", ".", "../api"),
  importsOnly("pages/*", "../parts", "../api"),
  importsOnly("pages/*/**", ".", "../../parts", "../../api"),
];
