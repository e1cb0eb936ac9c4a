// Signing in with an API key.

import { ApiError, send } from "../api/client.js";
import { keyIn, signIn, takeSignOutReason } from "../api/session.js";
import { h } from "../parts/dom.js";
import { field, form, textOf } from "../parts/fields.js";
import { code, notice } from "../parts/widgets.js";

/** @param {FormData} data */
async function submit(data) {
  const key = keyIn(textOf(data, "key") ?? "");
  if (!key)
    throw new Error("That is not a whole key. One starts with kat_live_ or kat_test_ and has a dot in the middle.");
  await send("GET", "/providers", { key }).catch((error) => {
    // A key that lacks this route's scope is still a key.
    if (!(error instanceof ApiError && error.status === 403)) throw error;
  });
  signIn(key);
  location.reload();
}

export function render() {
  const reason = takeSignOutReason();
  const input = h("input", {
    name: "key",
    type: "password",
    required: true,
    autofocus: true,
    autocomplete: "off",
    placeholder: "kat_live_…",
  });
  return h(
    "div",
    { class: "sign-in stack" },
    h("p", { class: "brand" }, "Restage"),
    h("h1", {}, "Every room at its best, and true to life."),
    reason && notice(reason),
    form(
      submit,
      field("API key", input, "It is kept in this tab until you close it."),
      h("button", { class: "primary" }, "Sign in"),
    ),
    h(
      "small",
      {},
      "On your own machine, ",
      code("restage serve"),
      " prints a link that signs you in. ",
      h("a", { href: "/docs" }, "API reference"),
    ),
  );
}
