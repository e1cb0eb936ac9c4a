// Webhook endpoints and settings, above the log of deliveries.

import { call } from "../../api/client.js";
import { loadSpec, valuesOf } from "../../api/spec.js";
import { ask, showSecret } from "../../parts/dialog.js";
import { fill, h } from "../../parts/dom.js";
import { choice, field, form, group, listOf, textOf } from "../../parts/fields.js";
import { time } from "../../parts/format.js";
import { paged, table } from "../../parts/lists.js";
import { empty, loading } from "../../parts/states.js";
import { action, badge, buttons, pageHead, section, toast } from "../../parts/widgets.js";
import { deliveries, watch } from "./deliveries.js";

/** @import { Webhook, WebhookSettings } from "restage-api" */

const TABLE = table("URL", "Events", "Status", "Actions");

/**
 * Makes an endpoint, or changes the one given.
 * @param {string[]} events
 * @param {Webhook} [endpoint]
 */
function edit(events, endpoint) {
  /** @param {FormData} data */
  function submit(data) {
    const body = {
      url: textOf(data, "url"),
      description: textOf(data, "description") ?? null,
      events: data.getAll("events"),
      enabled: data.has("enabled"),
    };
    return endpoint ? call("PATCH", `/webhooks/${endpoint.webhook_id}`, { body }) : call("POST", "/webhooks", { body });
  }
  const checks = events.map((event) =>
    choice(event, { name: "events", value: event, checked: endpoint?.events.some((each) => each === event) }),
  );
  return ask(
    { title: endpoint ? "Edit the endpoint" : "Add an endpoint", verb: "Save", submit },
    field(
      "URL",
      h("input", { name: "url", type: "url", required: true, value: endpoint?.url, placeholder: "https://" }),
    ),
    field("Description", h("input", { name: "description", maxlength: 200, value: endpoint?.description })),
    group("Only these events (none ticked means all)", "checks", checks),
    choice("Enabled", { name: "enabled", checked: endpoint?.enabled ?? true }),
  );
}

/** @param {Webhook} endpoint */
const remove = (endpoint) =>
  ask(
    {
      title: "Delete the endpoint?",
      verb: "Delete",
      danger: true,
      submit: () => call("DELETE", `/webhooks/${endpoint.webhook_id}`),
    },
    h("p", {}, `${endpoint.url} gets nothing more, not even its pending deliveries.`),
  );

/**
 * @param {Webhook} endpoint
 * @param {AbortSignal} signal
 */
async function test(endpoint, signal) {
  const sent = await call("POST", `/webhooks/${endpoint.webhook_id}/test`);
  const { status, attempts, failure_reason } = await watch(sent, () => {}, signal);
  if (status === "delivered") toast("The test event was delivered.");
  else toast(`The test event was not delivered. ${attempts.at(-1)?.error ?? failure_reason ?? ""}`, "bad");
}

/** @param {Webhook} endpoint */
function health({ disabled_reason, failing_since }) {
  if (disabled_reason) return [badge("disabled"), h("small", {}, disabled_reason)];
  return failing_since ? [badge("failing"), h("small", {}, "Since ", time(failing_since))] : badge("enabled");
}

async function rotateSecret() {
  const rotated = await ask(
    {
      title: "Rotate the signing secret?",
      verb: "Rotate",
      danger: true,
      submit: () => call("POST", "/webhooks/secret/rotate"),
    },
    h("p", {}, "For 24 hours webhook-signature is made with both secrets. x-katalo-signature changes at once."),
  );
  if (rotated) await showSecret("Your new signing secret", rotated.webhook_secret);
}

/** @param {AbortSignal} signal */
async function settings(signal) {
  /** @type {WebhookSettings} */
  const current = await call("GET", "/webhooks/settings", { signal });
  /** @param {FormData} data */
  async function save(data) {
    const body = { default_url: textOf(data, "default_url") ?? null, allowlist: listOf(data, "allowlist") ?? null };
    await call("PATCH", "/webhooks/settings", { body });
    toast("The settings were saved.");
  }
  const fields = h(
    "div",
    { class: "columns" },
    field(
      "Default URL",
      h("input", { name: "default_url", type: "url", value: current.default_url }),
      "Gets the events of jobs that name no URL of their own.",
    ),
    field(
      "Allowed hosts",
      h("input", { name: "allowlist", value: current.allowlist.join(", ") }),
      "Such as *.example.com. Empty allows every public host.",
    ),
  );
  const footer = buttons(
    h("button", {}, "Save settings"),
    action("Rotate the signing secret", rotateSecret, { class: "quiet" }),
  );
  return h("div", { class: "panel" }, form(save, fields, footer));
}

/** @param {import("../../parts/states.js").Visit} visit */
export const render = ({ signal }) =>
  loading(async () => {
    const spec = await loadSpec();
    signal.throwIfAborted();
    // A test event is sent whatever an endpoint subscribes to.
    const events = valuesOf(spec, "EventType").filter((event) => event !== "webhook.test");
    const [endpoints, log] = [h("div"), h("div", {}, deliveries(spec, signal))];

    /** @param {Webhook} endpoint */
    const show = (endpoint) =>
      h(
        "tr",
        {},
        TABLE.cells(
          [h("strong", {}, endpoint.url), h("small", {}, endpoint.description)],
          endpoint.events.join(", ") || "All",
          health(endpoint),
          buttons(
            action("Send a test", () => test(endpoint, signal).then(() => fill(log, deliveries(spec, signal)))),
            action("Edit", () => edit(events, endpoint).then(listIf)),
            action("Delete", () => remove(endpoint).then(listIf)),
          ),
        ),
      );

    /** @param {unknown} changed */
    function listIf(changed) {
      const none = empty("No endpoints yet", "Add one to be told when a job or a batch ends.");
      if (changed) fill(endpoints, paged({ path: "/webhooks", signal, frame: TABLE.frame, show, none }));
    }
    listIf(true);

    return [
      pageHead(
        "Webhooks",
        "Signed events, retried for 72 hours.",
        action("Add an endpoint", () => edit(events).then(listIf), { class: "primary" }),
      ),
      h(
        "div",
        { class: "sections" },
        section("Endpoints", endpoints),
        section(
          "Settings",
          loading(() => settings(signal)),
        ),
        section("Deliveries", log),
      ),
    ];
  });
