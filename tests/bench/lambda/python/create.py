"""The baseline of `create`, for a `pro_capture` of a ready source."""

import hashlib
import json
import os
import re
import time
from typing import Any

import boto3
from aws_lambda_powertools.utilities.idempotency import (
    DynamoDBPersistenceLayer,
    IdempotencyConfig,
    idempotent_function,
)
from pipeline import (
    TABLE,
    Call,
    Json,
    Refusal,
    counter,
    dynamodb,
    key_of,
    new_id,
    number,
    present,
    read,
    record,
    route,
    time_text,
)

SOURCE_ID = re.compile(r"src_\w{26}")
QUEUE = os.environ["RESTAGE_WORK_QUEUE"]

sqs = boto3.client("sqs")
config = IdempotencyConfig(
    event_key_jmespath="key", payload_validation_jmespath="order"
)
store = DynamoDBPersistenceLayer(
    TABLE, key_attr="pk", sort_key_attr="sk", expiry_attr="ttl", boto3_client=dynamodb
)


def stored(body: Json) -> Json:
    revision = {"S": os.urandom(8).hex()}
    return {"v": number(1), "rev": revision, "body": {"S": json.dumps(body)}}


def task_of(job: Json) -> str:
    return json.dumps({"task": "job", "org": job["org"], "id": job["id"]})


def validate(body: Json) -> Json:
    source, reference = body.get("source_asset_id"), body.get("reference")
    alternates = body.get("include_alternates", False)
    if not (
        (body.get("workflow"), body.get("capture_type")) == ("pro_capture", "photo")
        and SOURCE_ID.fullmatch(str(source))
        and (
            reference is None or (isinstance(reference, str) and len(reference) <= 200)
        )
        and isinstance(alternates, bool)
    ):
        raise Refusal(422, "validation_failed")
    return {"source": source, "reference": reference, "alternates": alternates}


def draft(call: Call, order: Json, now: str) -> Json:
    fingerprint = hashlib.sha256(json.dumps(order).encode()).hexdigest()[:32]
    return {
        **dict.fromkeys(["parent", "batch", "metadata", "started_at", "erased_at"]),
        "id": new_id("job_"),
        "org": call.org["id"],
        "request_fingerprint": fingerprint,
        "request_id": call.id,
        "sandbox": call.key["grant"]["test"],
        "recipe": {
            **dict.fromkeys(["style", "instructions", "label", "profile"]),
            "flow": "pro_capture",
            "rooms": [],
            "include_alternates": order["alternates"],
            "output": dict.fromkeys(["format", "max_edge", "max_bytes"]),
        },
        "first_look": 0,
        "reference": order["reference"],
        "public_original": False,
        "warnings": [],
        "state": {"queued": {"source": order["source"]}},
        "attempts": 0,
        "checkpoint": {"candidates": 0, "approved": [], "rejections": []},
        "created_at": now,
        "updated_at": now,
    }


def item_of(job: Json) -> Json:
    listing = f"{job['org']}#jobs"
    item = key_of(f"{job['org']}#job#{job['id']}") | stored(job)
    if job["reference"]:
        item["reference"] = {"S": f"{listing}#{job['reference']}"}
    return item | {
        "due_shard": {"S": f"work#{ord(job['id'][4]) % 8}"},
        "due_at": number(time.time() * 1000 + 30_000),
        "task": {"S": task_of(job)},
        "list": {"S": listing},
        "position": {"S": f"{job['created_at']}#{job['id']}"},
        "status": {"S": "queued"},
    }


def admit(request: Json, call: Call) -> Json:
    order, org, now = request["order"], call.org["id"], time_text()
    keys = [f"{org}#in_flight", f"{org}#usage#{now[:7]}"]
    slots, usage, source_item = read([*keys, f"{org}#source#{order['source']}"])
    source, settings = record(source_item), call.org["settings"]
    if not source or source["erased_at"] or source["expires_at"] <= now:
        raise Refusal(422, "validation_failed")
    used = counter(usage, "consumed") + counter(slots, "live_jobs")
    overage, most = settings["max_overage"], settings["max_concurrent_jobs"]
    if overage is not None and used >= settings["included"] + overage:
        raise Refusal(402, "insufficient_credits")
    if counter(slots, "jobs") >= most:
        raise Refusal(429, "rate_limited")

    job = draft(call, order, now)
    take_slot = {
        "Key": key_of(keys[0]),
        "UpdateExpression": "SET v = :one ADD jobs :one, live_jobs :one",
        "ConditionExpression": "NOT jobs >= :most",
        "ExpressionAttributeValues": {":one": number(1), ":most": number(most)},
    }
    count_job = {
        "Key": key_of(keys[1]),
        "UpdateExpression": "SET v = :one ADD jobs :one",
        "ExpressionAttributeValues": {":one": number(1)},
    }
    put = {"Item": item_of(job), "ConditionExpression": "attribute_not_exists(pk)"}
    writes = [("Update", take_slot), ("Update", count_job), ("Put", put)]
    items: list[Any] = [{kind: {"TableName": TABLE, **write}} for kind, write in writes]
    dynamodb.transact_write_items(TransactItems=items)
    return job


admit_once = idempotent_function(
    admit, data_keyword_argument="request", config=config, persistence_store=store
)


def create(call: Call) -> Json:
    event, org, started = call.event, call.org["id"], time.time()
    header = event["headers"].get("idempotency-key", "")
    if not 1 <= len(header) <= 200:
        raise Refusal(400, "bad_request")
    order = validate(json.loads(event.get("body", "{}")))
    config.register_lambda_context(call.context)
    job = admit_once(request={"key": f"{org}#{header}", "order": order}, call=call)
    sqs.send_message(QueueUrl=QUEUE, MessageBody=task_of(job), MessageGroupId=org)

    http, entry_id, now = event["requestContext"]["http"], new_id("req_"), time_text()
    request = {
        "request_id": call.id,
        "key_id": call.key["id"],
        "method": http["method"],
        "path": http["path"],
        "status": 200,
        "duration_ms": int((time.time() - started) * 1000),
        "ip": http["sourceIp"],
        "created_at": now,
    }
    entry = stored({"id": entry_id, "request": request}) | {
        "pk": {"S": f"{org}#requests"},
        "sk": {"S": f"{now}#{entry_id}"},
        "ttl": number(started + 30 * 86_400),
    }
    dynamodb.put_item(TableName=TABLE, Item=entry)
    return present(job, [])


handler = route("jobs:write", "create_generation_per_minute", create)
