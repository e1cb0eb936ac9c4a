// Making, rotating and revoking API keys.

import { call, collect } from "../api/client.js";
import { currentKeyId, isSandbox, signOut } from "../api/session.js";
import { loadSpec, valuesOf } from "../api/spec.js";
import { ask, showSecret } from "../parts/dialog.js";
import { fill, h } from "../parts/dom.js";
import { choice, field, group, listOf, textOf } from "../parts/fields.js";
import { time } from "../parts/format.js";
import { paged, table } from "../parts/lists.js";
import { empty, loading } from "../parts/states.js";
import { action, badge, buttons, code, notice, pageHead } from "../parts/widgets.js";

/** @import { IssuedKey, Key } from "restage-api" */

const TABLE = table("Name", "Status", "Scopes", "Created", "Expires", "Actions");

/** @param {string} hint */
const lifetimeField = (hint) =>
  field("Expires in days", h("input", { name: "days", type: "number", min: 1, max: 3650 }), hint);

/** @param {FormData} data */
const lifetimeOf = (data) => ({ expires_in_days: Number(data.get("days")) || undefined });

/**
 * @param {string[]} allScopes
 * @returns {Promise<IssuedKey | undefined>}
 */
async function make(allScopes) {
  // A key cannot grant more than it has, and only one that may list keys can find out what that is.
  /** @type {Key[]} */
  const keys = await collect("/keys", {}).then(
    ({ items }) => items,
    () => [],
  );
  const scopes = keys.find((key) => key.key_id === currentKeyId())?.scopes ?? allScopes;
  /** @param {FormData} data */
  const bodyOf = (data) => ({
    name: textOf(data, "name"),
    scopes: data.getAll("scopes"),
    allowed_ips: listOf(data, "allowed_ips"),
    test: isSandbox() || data.has("test"),
    ...lifetimeOf(data),
  });
  return ask(
    { title: "Make a key", verb: "Make key", submit: (data) => call("POST", "/keys", { body: bodyOf(data) }) },
    field("Name", h("input", { name: "name", required: true, maxlength: 100 })),
    group(
      "Scopes",
      "checks",
      scopes.map((scope) => choice(scope, { name: "scopes", value: scope, checked: scope.startsWith("jobs:") })),
    ),
    lifetimeField("Left empty, it lasts as long as the key you are signed in with."),
    field(
      "Allowed addresses",
      h("input", { name: "allowed_ips" }),
      "Such as 203.0.113.0/24. Left empty, the same as your key's.",
    ),
    choice(
      "Sandbox key",
      { name: "test", checked: isSandbox(), disabled: isSandbox() },
      "Its jobs are free and call no provider.",
    ),
  );
}

/**
 * @param {Key} key
 * @returns {Promise<IssuedKey | undefined>}
 */
const rotate = (key) =>
  ask(
    {
      title: `Rotate “${key.name}”?`,
      verb: "Rotate",
      submit: (data) => call("POST", `/keys/${key.key_id}/rotate`, { body: lifetimeOf(data) }),
    },
    h("p", {}, "The new key has the same name and powers. Both work until you revoke the old one."),
    lifetimeField("Left empty, it expires when the old one does."),
  );

/**
 * @param {Key} key
 * @returns {Promise<Key | undefined>}
 */
const revoke = (key) =>
  ask(
    {
      title: `Revoke “${key.name}”?`,
      verb: "Revoke",
      danger: true,
      submit: () => call("POST", `/keys/${key.key_id}/revoke`),
    },
    h("p", {}, "It stops working at once, for good."),
    key.key_id === currentKeyId() && notice("You are signed in with this key, and will be signed out."),
  );

/**
 * @param {Key} first
 * @param {string[]} allScopes
 * @param {(issued?: IssuedKey) => unknown} onIssued
 */
function row(first, allScopes, onIssued) {
  const element = h("tr");
  /** @param {Key} [key] */
  function show(key) {
    if (!key) return;
    const isOwn = key.key_id === currentKeyId();
    if (isOwn && key.status === "revoked") signOut("You revoked the key that you were signed in with.");
    fill(
      element,
      TABLE.cells(
        [h("strong", {}, key.name), isOwn && " (signed in)", h("small", {}, code(key.key_id))],
        [badge(key.status), key.test && badge("sandbox")],
        [
          key.scopes.length === allScopes.length ? "All" : key.scopes.join(", "),
          key.allowed_ips.length > 0 && h("small", {}, `From ${key.allowed_ips.join(", ")}`),
        ],
        time(key.created_at),
        key.expires_at ? time(key.expires_at) : "Never",
        key.status !== "revoked" &&
          buttons(
            action("Rotate", () => rotate(key).then(onIssued)),
            action("Revoke", () => revoke(key).then(show)),
          ),
      ),
    );
  }
  show(first);
  return element;
}

/** @param {import("../parts/states.js").Visit} visit */
export const render = ({ signal }) =>
  loading(async () => {
    const allScopes = valuesOf(await loadSpec(), "Scope");
    const none = empty("No keys yet", "Make one for each program that calls the API.");
    const show = (/** @type {Key} */ key) => row(key, allScopes, onIssued);
    const list = paged({ path: "/keys", signal, frame: TABLE.frame, show, none });

    /** @param {IssuedKey} [issued] Its row comes from this answer, since a list may lag behind a write. */
    async function onIssued(issued) {
      if (!issued) return;
      const { api_key, ...key } = issued;
      list.querySelector("tbody")?.prepend(show(key));
      await showSecret("Your new key", api_key);
    }

    const button = action("Make a key", () => make(allScopes).then(onIssued), { class: "primary" });
    return [pageHead("Keys", "Give each program its own key, with only the scopes it needs.", button), list];
  });
