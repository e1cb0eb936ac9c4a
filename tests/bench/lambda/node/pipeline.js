// What both baselines do around their handler, on Restage's own items: auth, the rate limit, headers and logs.

import { hash, randomBytes, timingSafeEqual } from "node:crypto";
import { readFileSync } from "node:fs";

import { BatchGetItemCommand, DynamoDBClient, UpdateItemCommand } from "@aws-sdk/client-dynamodb";

/** @typedef {import("./runtime.js").Event} Event */
/** @typedef {Record<string, import("@aws-sdk/client-dynamodb").AttributeValue>} Item */
/** @typedef {Record<string, any>} Json */
/** @typedef {{event: Event, deadline: number, id: string, org: Json, key: Json, charged: Promise<number>}} Call */

const ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const WINDOW_MS = 60_000;
const SLOT_MS = 2000;

export const TableName = String(process.env.RESTAGE_TABLE);
export const clientOptions = {
  requestHandler: { httpsAgent: { keepAlive: true, ca: readFileSync(String(process.env.AWS_CA_BUNDLE)) } },
};
export const dynamodb = new DynamoDBClient(clientOptions);

export class Refusal extends Error {
  /** @param {number} status @param {string} code */
  constructor(status, code) {
    super(code);
    this.status = status;
  }
}

/** @param {string} prefix */
export const newId = (prefix) => prefix + Array.from(randomBytes(26), (byte) => ALPHABET[byte % 32]).join("");
/** @param {string} pk */
export const keyOf = (pk) => ({ pk: { S: pk }, sk: { S: "-" } });
/** @param {number} value */
export const number = (value) => ({ N: String(value) });
/** @param {Item | undefined} item @param {string} name */
export const counter = (item, name) => Number(item?.[name]?.N ?? 0);
/** @param {Item | undefined} item @returns {Json | undefined} */
export const record = (item) => (item?.body?.S ? JSON.parse(item.body.S) : undefined);

/** @param {string[]} keys */
export async function read(keys) {
  const RequestItems = { [TableName]: { Keys: keys.map(keyOf), ConsistentRead: true } };
  const items = (await dynamodb.send(new BatchGetItemCommand({ RequestItems }))).Responses?.[TableName] ?? [];
  return keys.map((key) => items.find((item) => item.pk.S === key));
}

/**
 * Takes one hit of a sliding window, and gives how many remain.
 * @param {string} pk @param {Item | undefined} window @param {number} limit
 */
async function charge(pk, window, limit) {
  const now = Date.now();
  const stale = [];
  let hits = 0;
  for (const name of Object.keys(window ?? {}).filter((name) => name.startsWith("n"))) {
    const slot = Number(name.slice(1));
    if (slot * SLOT_MS + counter(window, `t${slot}`) + WINDOW_MS > now) hits += counter(window, name);
    else stale.push(name, `t${slot}`);
  }
  if (hits >= limit) throw new Refusal(429, "rate_limited");
  const slot = Math.floor(now / SLOT_MS);
  const departed = counter(window, "total") - hits;
  const remove = stale.length ? ` REMOVE ${stale.join(", ")}` : "";
  const update = new UpdateItemCommand({
    TableName,
    Key: keyOf(pk),
    UpdateExpression: `SET v = :one, t${slot} = :at, #ttl = :ttl ADD #total :one, n${slot} :one${remove}`,
    ConditionExpression: "NOT #total >= :ceiling",
    ExpressionAttributeNames: { "#total": "total", "#ttl": "ttl" },
    ExpressionAttributeValues: {
      ":one": number(1),
      ":at": number(now % SLOT_MS),
      ":ttl": number(Math.floor(now / 1000) + 86_400),
      ":ceiling": number(departed + limit),
    },
    ReturnValues: "UPDATED_NEW",
  });
  return limit + departed - counter((await dynamodb.send(update)).Attributes, "total");
}

/** @param {Event} event @param {string} scope @param {string} rate */
async function authenticate(event, scope, rate) {
  const [, token, keyId] = /^Bearer (kat_(?:live|test)_(\w{36})\.\w+)$/.exec(event.headers.authorization ?? "") ?? [];
  if (!token) throw new Refusal(401, "unauthorized");
  const orgId = `org_${keyId.slice(0, 26)}`;
  const windowKey = `${orgId}#rate#${rate}`;
  const items = await read([orgId, `${orgId}#key#${keyId}`, windowKey, `${keyId}#rate#${rate}`]);
  const [org, key] = items.map(record);
  const matches = key && timingSafeEqual(hash("sha256", token, "buffer"), Buffer.from(key.token_sha256, "hex"));
  if (!org || !matches || key.revoked_at || Date.parse(key.grant.expires_at) <= Date.now()) {
    throw new Refusal(401, "unauthorized");
  }
  if (!org.settings.enabled || !key.grant.scopes.includes(scope)) throw new Refusal(403, "forbidden");
  const limit = org.settings.rates[rate] ?? 120;
  return { org, key, limit, charged: charge(windowKey, items[2], limit) };
}

/** @param {string} scope @param {string} rate @param {(call: Call) => Promise<Json>} handle */
export function route(scope, rate, handle) {
  /** @param {Event} event @param {number} deadline */
  return async (event, deadline) => {
    const started = performance.now();
    const id = newId("req_");
    /** @type {Record<string, string>} */
    const headers = {
      "content-type": "application/json",
      "cache-control": "no-store",
      "x-api-version": "1",
      "x-content-type-options": "nosniff",
      "x-request-id": id,
    };
    /** @type {Json} */
    const span = { request_id: id };
    let statusCode = 200;
    let body;
    try {
      const { limit, ...caller } = await authenticate(event, scope, rate);
      const [remaining, job] = await Promise.all([caller.charged, handle({ event, deadline, id, ...caller })]);
      headers["x-ratelimit-limit"] = String(limit);
      headers["x-ratelimit-remaining"] = String(remaining);
      headers["x-ratelimit-reset"] = String(Math.ceil((Date.now() + WINDOW_MS) / 1000));
      Object.assign(span, { org_id: caller.org.id, job_id: job.job_id });
      body = job;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      [statusCode, body] = [error.status, { error: { code: error.message, request_id: id } }];
    }
    const [ms, Route, now] = [performance.now() - started, event.routeKey, new Date()];
    const Metrics = [{ Name: "Latency", Unit: "Milliseconds" }];
    const CloudWatchMetrics = [{ Namespace: process.env.RESTAGE_METRICS_NAMESPACE, Dimensions: [["Route"]], Metrics }];
    const log = { timestamp: now, level: "INFO", message: "answered", route: Route, status: statusCode, ms, span };
    const metric = { _aws: { Timestamp: +now, CloudWatchMetrics }, Latency: ms, Route };
    process.stdout.write(`${JSON.stringify(log)}\n${JSON.stringify(metric)}\n`);
    return { statusCode, headers, body: JSON.stringify(body), isBase64Encoded: false };
  };
}

/** A corrected photo's job as clients see it. @param {Json} job @param {Json[]} outputs */
export function present(job, outputs) {
  const [[status, state]] = Object.entries(/** @type {Record<string, Json>} */ (job.state));
  /** @param {string | null} from @param {string | null} to */
  const between = (from, to) => (from && to ? Date.parse(to) - Date.parse(from) : null);
  return {
    job_id: job.id,
    parent_job_id: job.parent,
    batch_id: job.batch,
    source_asset_id: state.source,
    source_asset_ids: job.brackets ?? [],
    matched: Boolean(job.matching),
    status,
    workflow: job.recipe.flow,
    capture_type: "photo",
    mode: null,
    room_types: job.recipe.rooms,
    style_preset: job.recipe.style,
    style_profile: null,
    style_profile_version: null,
    instructions: job.recipe.instructions,
    label: job.recipe.label,
    output: job.recipe.output,
    adjust: {
      straighten: null,
      lens: null,
      look: null,
      brightness: null,
      warmth: null,
      tint: null,
      strength: null,
      keep_colour: null,
      contrast: null,
      shadows: null,
      windows: null,
      scene: null,
      roll: null,
      max_crop: null,
      ...job.recipe.adjust,
    },
    regions: job.recipe.regions ?? [],
    enhance: job.recipe.enhance ?? false,
    include_alternates: job.recipe.include_alternates,
    reference: job.reference,
    metadata: job.metadata,
    sandbox: job.sandbox,
    public_original: job.public_original,
    disclosure_url: null,
    progress: { stage: state.at ? "done" : (state.stage ?? status), attempt: job.started_at ? 1 : 0 },
    timings: { queue_ms: between(job.created_at, job.started_at), processing_ms: between(job.started_at, state.at) },
    failure: state.failure ?? null,
    findings: job.checkpoint.findings ?? [],
    outputs,
    outputs_expired: outputs.length < (state.outputs?.length ?? 0),
    outputs_expire_at: state.expires_at ?? null,
    erased_at: job.erased_at,
    warnings: job.warnings,
    created_at: job.created_at,
    completed_at: state.at ?? null,
    updated_at: job.updated_at,
  };
}
