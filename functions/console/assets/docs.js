// The API reference, rendered from the OpenAPI document.

import { curl } from "./api/curl.js";
import { loadSpec } from "./api/spec.js";
import { fieldEntry, prose, resolve, shapeOf, skeletonOf, typeOf } from "./pages/docs/schema.js";
import { byId, fill, h } from "./parts/dom.js";
import { loading } from "./parts/states.js";

/** @import { Operation, Spec } from "./api/spec.js" */
/** @typedef {{ id: string, tag: string, method: string, path?: string, operation: Operation }} Entry An event has no path. */

/** These come first; other tags follow in the document's order. */
const LEADING_TAGS = ["Generations", "Source assets", "Batches", "Style profiles", "Webhooks", "Events"];

const PHOTO = { source_url: "https://example.com/living-room.jpg" };
const CORRECTED = { workflow: "pro_capture", capture_type: "photo" };

/**
 * Bodies for operations whose rules a schema's `required` cannot tell.
 * @type {Record<string, object | undefined>}
 */
const EXAMPLES = {
  createGeneration: {
    ...PHOTO,
    workflow: "staging",
    capture_type: "photo",
    mode: "refurnish",
    room_types: ["Living Room"],
    style_preset: "scandi",
  },
  estimateGeneration: { ...PHOTO, ...CORRECTED },
  previewGeneration: { source_asset_id: "src_...", ...CORRECTED, adjust: { windows: -0.5 } },
  createBatch: { ...CORRECTED, items: [PHOTO] },
  createSourceAsset: PHOTO,
  createWebhook: { url: "https://example.com/hooks/restage" },
};

/**
 * @param {Spec} spec
 * @returns {Entry[]}
 */
function entriesOf(spec) {
  const routes = Object.entries(spec.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      id: operation.operationId ?? path,
      tag: operation.tags?.[0] ?? "Other",
      method: method.toUpperCase(),
      path,
      operation,
    })),
  );
  const events = Object.entries(spec.webhooks).map(([name, { post }]) => ({
    id: `event-${name}`,
    tag: "Events",
    method: "POST",
    operation: post,
  }));
  return [...routes, ...events];
}

/**
 * @param {Spec} spec
 * @param {Entry} entry
 */
function example(spec, { id, method, path, operation: { requestBody, parameters, security } }) {
  if (!path) return null;
  const schema = requestBody?.required && requestBody.content["application/json"]?.schema;
  const needsIdempotencyKey = parameters?.some(({ name, required }) => name === "Idempotency-Key" && required);
  return h(
    "pre",
    {},
    curl({
      method,
      path: path.replace(/\{(\w+)\}/, "<$1>"),
      needsKey: !!security?.length,
      idempotencyKey: needsIdempotencyKey ? "<unique to this request>" : undefined,
      body: EXAMPLES[id] ?? (schema && skeletonOf(spec, schema)),
    }),
  );
}

/** @param {Operation} operation */
function answers({ responses }) {
  const all = Object.entries(responses);
  const isError = (/** @type {(typeof all)[number]} */ [status, { content }]) => Number(status) >= 400 && !!content;
  const errors = all.filter(isError).map(([status]) => status);
  const others = all
    .filter((answer) => !isError(answer))
    .map(([status, { description, content = {} }]) => {
      const bodies = Object.entries(content).flatMap(([type, { schema }], index) => [
        index > 0 && " or ",
        ...(schema.$ref ? typeOf(schema) : [type]),
      ]);
      return h(
        "li",
        {},
        h("div", {}, h("code", {}, status), h("small", {}, bodies)),
        bodies.length === 0 && prose(description),
      );
    });
  const refusals =
    errors.length > 0 &&
    h(
      "li",
      {},
      h(
        "div",
        {},
        h("code", {}, errors.join(" ")),
        h("small", {}, h("a", { href: "#ErrorEnvelope" }, "ErrorEnvelope")),
      ),
    );
  return h("ul", { class: "fields" }, others, refusals);
}

/**
 * @param {Spec} spec
 * @param {Entry} entry
 */
function article(spec, entry) {
  const { summary, description, parameters = [], requestBody, security } = entry.operation;
  const scope = security?.[0]?.bearer?.[0];
  const bodies = Object.entries(requestBody?.content ?? {}).map(([type, { schema }], index) => {
    const body = resolve(spec, schema);
    return h(
      "details",
      { open: index === 0 && !!entry.path },
      h("summary", {}, "Body ", h("small", {}, type)),
      prose(body.description),
      shapeOf(body, !!entry.path),
    );
  });
  return h(
    "article",
    { id: entry.id, class: "operation" },
    h(
      "div",
      {},
      h("h3", {}, summary),
      h(
        "p",
        { class: "route" },
        h("b", {}, entry.method),
        h("code", {}, entry.path ?? "your endpoint"),
        scope && h("span", { class: "badge" }, scope),
      ),
      prose(description),
      parameters.length > 0 && h("h4", {}, "Parameters"),
      h(
        "ul",
        { class: "fields" },
        parameters.map(({ name, schema, required, description, in: place }) =>
          fieldEntry(name, schema, { required, description, place }),
        ),
      ),
      bodies,
    ),
    h("div", {}, example(spec, entry), h("h4", {}, "Answers"), answers(entry.operation)),
  );
}

/** @param {[string, Entry[]][]} groups */
function contents(groups) {
  const links = h("div");
  const search = h("input", {
    type: "search",
    placeholder: "Find an operation",
    "aria-label": "Find an operation",
    oninput: list,
  });
  function list() {
    const fits = (/** @type {Entry} */ { tag, path, operation }) =>
      `${tag} ${path} ${operation.summary}`.toLowerCase().includes(search.value.trim().toLowerCase());
    const found = groups
      .filter(([, entries]) => entries.some(fits))
      .flatMap(([tag, entries]) => [
        h("strong", {}, tag),
        ...entries.filter(fits).map(({ id, operation }) => h("a", { href: `#${id}` }, operation.summary)),
      ]);
    fill(
      links,
      found.length > 0 ? found : h("strong", {}, "No operation matches"),
      h("a", { href: "#types" }, h("strong", {}, "Types")),
    );
  }
  list();
  return h("nav", { "aria-label": "Operations" }, search, links);
}

/** @param {Spec} spec */
function reference(spec) {
  const entries = entriesOf(spec);
  const tags = new Set([...LEADING_TAGS, ...entries.map(({ tag }) => tag)]);
  const groups = [...tags].map(
    (tag) => /** @type {[string, Entry[]]} */ ([tag, entries.filter((entry) => entry.tag === tag)]),
  );
  const types = Object.entries(spec.components.schemas).map(([name, schema]) =>
    h("article", { id: name, class: "type" }, h("h3", {}, name), prose(schema.description), shapeOf(schema, false)),
  );
  return h(
    "div",
    { class: "reference" },
    contents(groups),
    h(
      "main",
      {},
      h("h1", {}, "API reference"),
      prose(spec.info.description),
      prose(
        "Send your key as `Authorization: Bearer <key>` or as `X-API-Key`. Each operation names the scope that it needs.",
      ),
      groups.map(([tag, entries]) =>
        h(
          "section",
          {},
          h("h2", {}, tag),
          entries.map((entry) => article(spec, entry)),
        ),
      ),
      h("section", { id: "types" }, h("h2", {}, "Types"), types),
    ),
  );
}

fill(
  byId("app"),
  loading(async () => {
    const page = reference(await loadSpec());
    // The browser looked for the address's fragment before there was anything to find.
    requestAnimationFrame(() => document.getElementById(location.hash.slice(1))?.scrollIntoView());
    return page;
  }),
);
