// The baseline of `create`, for a `pro_capture` of a ready source: validates, admits, stores, queues and logs it.

import { hash, randomBytes } from "node:crypto";

import { IdempotencyConfig, makeIdempotent } from "@aws-lambda-powertools/idempotency";
import { DynamoDBPersistenceLayer } from "@aws-lambda-powertools/idempotency/dynamodb";
import { PutItemCommand, TransactWriteItemsCommand } from "@aws-sdk/client-dynamodb";
import { SQSClient, SendMessageCommand } from "@aws-sdk/client-sqs";

import { Refusal, TableName, clientOptions, dynamodb, present, route } from "./pipeline.js";
import { counter, keyOf, newId, number, read, record } from "./pipeline.js";
import { run } from "./runtime.js";

/** @typedef {import("./pipeline.js").Call} Call */
/** @typedef {import("./pipeline.js").Json} Json */

const sqs = new SQSClient({ ...clientOptions, md5: false, useQueueUrlAsEndpoint: false });
const config = new IdempotencyConfig({ eventKeyJmesPath: "key", payloadValidationJmesPath: "order" });
const persistenceStore = new DynamoDBPersistenceLayer({
  tableName: TableName,
  keyAttr: "pk",
  sortKeyAttr: "sk",
  expiryAttr: "ttl",
  awsSdkV3Client: dynamodb,
});

/** @param {Json} body */
const stored = (body) => ({ v: number(1), rev: { S: randomBytes(8).toString("hex") }, body: { S: JSON.stringify(body) } });
/** @param {Json} job */
const taskOf = (job) => JSON.stringify({ task: "job", org: job.org, id: job.id });

/** @param {Json} body */
function validate({ workflow, capture_type, source_asset_id, reference = null, include_alternates = false }) {
  const valid =
    workflow === "pro_capture" &&
    capture_type === "photo" &&
    /^src_\w{26}$/.test(source_asset_id) &&
    (reference === null || (typeof reference === "string" && reference.length <= 200)) &&
    typeof include_alternates === "boolean";
  if (!valid) throw new Refusal(422, "validation_failed");
  return { source_asset_id, reference, include_alternates };
}

/** @param {Call} call @param {Json} order @param {string} now */
function draft({ org, key, id }, order, now) {
  const output = { format: null, max_edge: null, max_bytes: null };
  const unstaged = { rooms: [], style: null, instructions: null, label: null, profile: null };
  return {
    id: newId("job_"),
    org: org.id,
    request_fingerprint: hash("sha256", JSON.stringify(order)).slice(0, 32),
    request_id: id,
    parent: null,
    batch: null,
    sandbox: key.grant.test,
    recipe: { flow: "pro_capture", include_alternates: order.include_alternates, output, ...unstaged },
    first_look: 0,
    reference: order.reference,
    metadata: null,
    public_original: false,
    warnings: [],
    state: { queued: { source: order.source_asset_id } },
    attempts: 0,
    checkpoint: { candidates: 0, approved: [], rejections: [] },
    created_at: now,
    started_at: null,
    updated_at: now,
    erased_at: null,
  };
}

/** @param {{key: string, order: Json}} request @param {Call} call */
async function admit({ order }, call) {
  const [{ org }, now] = [call, new Date().toISOString()];
  const [slotsKey, usageKey] = [`${org.id}#in_flight`, `${org.id}#usage#${now.slice(0, 7)}`];
  const keys = [slotsKey, usageKey, `${org.id}#source#${order.source_asset_id}`];
  const [[slots, usage, sourceItem]] = await Promise.all([read(keys), call.charged]);
  const source = record(sourceItem);
  if (!source || source.erased_at || source.expires_at <= now) throw new Refusal(422, "validation_failed");
  const { included, max_overage, max_concurrent_jobs } = org.settings;
  if (counter(usage, "consumed") + counter(slots, "live_jobs") >= included + (max_overage ?? Infinity)) {
    throw new Refusal(402, "insufficient_credits");
  }
  if (counter(slots, "jobs") >= max_concurrent_jobs) throw new Refusal(429, "rate_limited");

  const job = draft(call, order, now);
  const Item = {
    ...keyOf(`${org.id}#job#${job.id}`),
    ...stored(job),
    due_shard: { S: `work#${job.id.charCodeAt(4) % 8}` },
    due_at: number(Date.now() + 30_000),
    task: { S: taskOf(job) },
    list: { S: `${org.id}#jobs` },
    position: { S: `${now}#${job.id}` },
    status: { S: "queued" },
    ...(job.reference && { reference: { S: `${org.id}#jobs#${job.reference}` } }),
  };
  const takeSlot = {
    Key: keyOf(slotsKey),
    UpdateExpression: "SET v = :one ADD jobs :one, live_jobs :one",
    ConditionExpression: "NOT jobs >= :most",
    ExpressionAttributeValues: { ":one": number(1), ":most": number(max_concurrent_jobs) },
  };
  const countJob = {
    Key: keyOf(usageKey),
    UpdateExpression: "SET v = :one ADD jobs :one",
    ExpressionAttributeValues: { ":one": number(1) },
  };
  const TransactItems = [
    { Update: { TableName, ...takeSlot } },
    { Update: { TableName, ...countJob } },
    { Put: { TableName, Item, ConditionExpression: "attribute_not_exists(pk)" } },
  ];
  await dynamodb.send(new TransactWriteItemsCommand({ TransactItems }));
  return job;
}

const admitOnce = makeIdempotent(admit, { persistenceStore, config });

/** @param {Call} call */
async function create(call) {
  const [{ event, org }, started] = [call, Date.now()];
  const header = event.headers["idempotency-key"];
  if (!header || header.length > 200) throw new Refusal(400, "bad_request");
  const order = validate(JSON.parse(event.body ?? "{}"));
  const context = { getRemainingTimeInMillis: () => call.deadline - Date.now() };
  config.registerLambdaContext(/** @type {import("aws-lambda").Context} */ (context));
  const job = await admitOnce({ key: `${org.id}#${header}`, order }, call);

  const [id, created_at, { method, path, sourceIp: ip }] = [newId("req_"), new Date().toISOString(), event.requestContext.http];
  const request = { request_id: call.id, key_id: call.key.id, method, path, status: 200, ip, created_at };
  const Item = {
    pk: { S: `${org.id}#requests` },
    sk: { S: `${created_at}#${id}` },
    ttl: number(Math.floor(started / 1000) + 30 * 86_400),
    ...stored({ id, request: { ...request, duration_ms: Date.now() - started } }),
  };
  const message = { QueueUrl: process.env.RESTAGE_WORK_QUEUE, MessageBody: taskOf(job), MessageGroupId: org.id };
  await Promise.all([sqs.send(new SendMessageCommand(message)), dynamodb.send(new PutItemCommand({ TableName, Item }))]);
  return present(job, []);
}

run(route("jobs:write", "create_generation_per_minute", create));
