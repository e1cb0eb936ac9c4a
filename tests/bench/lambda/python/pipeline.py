"""Around both baselines, on Restage's own items: auth, the rate limit, headers, logs."""

import hashlib
import hmac
import json
import os
import re
import time
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any, NamedTuple

import boto3

Json = dict[str, Any]

ALPHABET = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ" * 8
TOKEN = re.compile(r"Bearer (kat_(?:live|test)_(\w{36})\.\w+)")
WINDOW_MS = 60_000
SLOT_MS = 2000
TABLE = os.environ["RESTAGE_TABLE"]

dynamodb = boto3.client("dynamodb")


class Refusal(Exception):
    def __init__(self, status: int, code: str) -> None:
        self.status = status
        self.code = code


class Call(NamedTuple):
    event: Json
    context: Any
    id: str
    org: Json
    key: Json


def new_id(prefix: str) -> str:
    return prefix + os.urandom(26).translate(ALPHABET).decode()


def time_text(ahead: float = 0) -> str:
    at = datetime.fromtimestamp(time.time() + ahead, UTC)
    return at.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def key_of(pk: str) -> Json:
    return {"pk": {"S": pk}, "sk": {"S": "-"}}


def number(value: float) -> Any:
    return {"N": str(int(value))}


def counter(item: Json, name: str) -> int:
    return int(item[name]["N"]) if name in item else 0


def record(item: Json) -> Json:
    return json.loads(item["body"]["S"]) if item else {}


def read(keys: list[str]) -> list[Json]:
    reply = dynamodb.batch_get_item(
        RequestItems={TABLE: {"Keys": list(map(key_of, keys)), "ConsistentRead": True}}
    )
    items = {item["pk"]["S"]: item for item in reply["Responses"][TABLE]}
    return [items.get(key, {}) for key in keys]


def charge(pk: str, window: Json, limit: int) -> int:
    """Takes one hit of a sliding window, and gives how many remain."""
    now, hits, stale = int(time.time() * 1000), 0, []
    for slot in [int(name[1:]) for name in window if name.startswith("n")]:
        if slot * SLOT_MS + counter(window, f"t{slot}") + WINDOW_MS > now:
            hits += counter(window, f"n{slot}")
        else:
            stale += [f"n{slot}", f"t{slot}"]
    if hits >= limit:
        raise Refusal(429, "rate_limited")
    slot, departed = now // SLOT_MS, counter(window, "total") - hits
    update = f"SET v = :one, t{slot} = :at, #ttl = :ttl ADD #total :one, n{slot} :one"
    reply = dynamodb.update_item(
        TableName=TABLE,
        Key=key_of(pk),
        UpdateExpression=f"{update} REMOVE {', '.join(stale)}" if stale else update,
        ConditionExpression="NOT #total >= :ceiling",
        ExpressionAttributeNames={"#total": "total", "#ttl": "ttl"},
        ExpressionAttributeValues={
            ":one": number(1),
            ":at": number(now % SLOT_MS),
            ":ttl": number(now // 1000 + 86_400),
            ":ceiling": number(departed + limit),
        },
        ReturnValues="UPDATED_NEW",
    )
    return limit + departed - counter(reply["Attributes"], "total")


def authenticate(event: Json, scope: str, rate: str) -> tuple[Json, Json, Json]:
    """Gives the organization, the key and the rate limit's headers."""
    match = TOKEN.fullmatch(event["headers"].get("authorization", ""))
    if not match:
        raise Refusal(401, "unauthorized")
    token, key_id = match.groups()
    org_id = f"org_{key_id[:26]}"
    windows = [f"{org_id}#rate#{rate}", f"{key_id}#rate#{rate}"]
    items = read([org_id, f"{org_id}#key#{key_id}", *windows])
    org, key = record(items[0]), record(items[1])
    digest = hashlib.sha256(token.encode()).hexdigest()
    if not (org and key and hmac.compare_digest(digest, key["token_sha256"])):
        raise Refusal(401, "unauthorized")
    expires_at = key["grant"]["expires_at"]
    if key["revoked_at"] or (expires_at and expires_at <= time_text()):
        raise Refusal(401, "unauthorized")
    if not org["settings"]["enabled"] or scope not in key["grant"]["scopes"]:
        raise Refusal(403, "forbidden")
    limit = org["settings"]["rates"].get(rate, 120)
    headers = {
        "x-ratelimit-limit": str(limit),
        "x-ratelimit-remaining": str(charge(windows[0], items[2], limit)),
        "x-ratelimit-reset": str(int(time.time()) + WINDOW_MS // 1000),
    }
    return org, key, headers


def report(route: str, status: int, ms: float, span: Json) -> None:
    log = {"timestamp": time_text(), "level": "INFO", "message": "answered"}
    directive = {
        "Namespace": os.environ["RESTAGE_METRICS_NAMESPACE"],
        "Dimensions": [["Route"]],
        "Metrics": [{"Name": "Latency", "Unit": "Milliseconds"}],
    }
    aws = {"Timestamp": int(time.time() * 1000), "CloudWatchMetrics": [directive]}
    print(json.dumps(log | {"route": route, "status": status, "ms": ms, "span": span}))
    print(json.dumps({"_aws": aws, "Latency": ms, "Route": route}))


def route(
    scope: str, rate: str, handle: Callable[[Call], Json]
) -> Callable[[Json, Any], Json]:
    def handler(event: Json, context: Any) -> Json:
        started, request_id = time.monotonic(), new_id("req_")
        status, span = 200, {"request_id": request_id}
        try:
            org, key, headers = authenticate(event, scope, rate)
            body = handle(Call(event, context, request_id, org, key))
            span |= {"org_id": org["id"], "job_id": body["job_id"]}
        except Refusal as refusal:
            status, headers = refusal.status, {}
            body = {"error": {"code": refusal.code, "request_id": request_id}}
        headers |= {
            "content-type": "application/json",
            "cache-control": "no-store",
            "x-api-version": "1",
            "x-content-type-options": "nosniff",
            "x-request-id": request_id,
        }
        report(event["routeKey"], status, (time.monotonic() - started) * 1000, span)
        return {"statusCode": status, "headers": headers, "body": json.dumps(body)}

    return handler


def between(start: str | None, end: str | None) -> int | None:
    if not (start and end):
        return None
    elapsed = datetime.fromisoformat(end) - datetime.fromisoformat(start)
    return round(elapsed.total_seconds() * 1000)


def present(job: Json, outputs: list[Json]) -> Json:
    """A corrected photo's job as clients see it."""
    [(status, state)] = job["state"].items()
    recipe, ended_at = job["recipe"], state.get("at")
    echoed = ["reference", "metadata", "sandbox", "public_original", "warnings"]
    times = ["created_at", "updated_at", "erased_at"]
    options = ["instructions", "label", "output", "include_alternates"]
    unset = ["mode", "style_profile", "style_profile_version", "disclosure_url"]
    adjustments = ["straighten", "lens", "look", "brightness", "warmth", "tint"]
    adjustments += ["strength", "keep_colour", "contrast", "shadows", "windows"]
    adjustments += ["scene", "roll", "max_crop"]
    return {
        **{name: job[name] for name in echoed + times},
        **{name: recipe[name] for name in options},
        **dict.fromkeys(unset),
        "job_id": job["id"],
        "parent_job_id": job["parent"],
        "batch_id": job["batch"],
        "source_asset_id": state["source"],
        "source_asset_ids": job.get("brackets", []),
        "matched": bool(job.get("matching")),
        "status": status,
        "workflow": recipe["flow"],
        "capture_type": "photo",
        "room_types": recipe["rooms"],
        "style_preset": recipe["style"],
        "adjust": dict.fromkeys(adjustments) | recipe.get("adjust", {}),
        "regions": recipe.get("regions", []),
        "enhance": recipe.get("enhance", False),
        "progress": {
            "stage": "done" if ended_at else state.get("stage", status),
            "attempt": 1 if job["started_at"] else 0,
        },
        "timings": {
            "queue_ms": between(job["created_at"], job["started_at"]),
            "processing_ms": between(job["started_at"], ended_at),
        },
        "failure": state.get("failure"),
        "findings": job["checkpoint"].get("findings", []),
        "outputs": outputs,
        "outputs_expired": len(outputs) < len(state.get("outputs", [])),
        "outputs_expire_at": state.get("expires_at"),
        "completed_at": ended_at,
    }
