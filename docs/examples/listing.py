"""Correct a listing's photos as one batch, and hear of it by signed webhook.

Usage: RESTAGE_URL=... RESTAGE_API_KEY=... RESTAGE_WEBHOOK_SECRET=... listing.py PHOTO...
The receiver here listens on loopback, which only a local stack may send to.
"""

import hashlib
import hmac
import os
import sys
import time
import uuid
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from typing import Any

import httpx
from standardwebhooks.webhooks import Webhook, WebhookVerificationError

SECRET = os.environ["RESTAGE_WEBHOOK_SECRET"]
api = httpx.Client(
    base_url=f"{os.environ['RESTAGE_URL']}/api/v1",
    headers={"Authorization": f"Bearer {os.environ['RESTAGE_API_KEY']}"},
    timeout=30,
)
events: dict[str, Any] = {}


def post(path: str, body: object) -> Any:
    response = api.post(path, json=body, headers={"Idempotency-Key": str(uuid.uuid4())})
    return response.raise_for_status().json()


def upload(photo: Path) -> str:
    """Direct upload takes a photo of any size up to 100 MB."""
    ingest = post("/source-assets", {"upload": {"size": photo.stat().st_size}})
    link = ingest["upload"]
    httpx.put(
        link["url"], content=photo.read_bytes(), headers=link["headers"]
    ).raise_for_status()
    while not ingest["completed_at"]:
        time.sleep(0.2)
        ingest = (
            api.get(f"/source-assets/{ingest['ingest_id']}").raise_for_status().json()
        )
    if ingest["failure"]:
        sys.exit(f"{photo}: {ingest['failure']['message']}")
    return str(ingest["source_asset_id"])


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers["content-length"]))
        # Either check is enough. Standard Webhooks also refuses an old request that is played again.
        plain = hmac.new(SECRET.encode(), body, hashlib.sha256).hexdigest()
        genuine = hmac.compare_digest(plain, self.headers.get("x-katalo-signature", ""))
        try:
            event = Webhook(SECRET).verify(body, dict(self.headers))
        except WebhookVerificationError:
            genuine = False
        if genuine:
            events[event["event_type"]] = event
        self.send_response(204 if genuine else 401)
        self.end_headers()


receiver = HTTPServer(("127.0.0.1", 0), Receiver)
post(
    "/generations/batch",
    {
        "workflow": "pro_capture",
        "capture_type": "photo",
        "reference": "listing-7",
        "output": {"max_edge": 2048},
        "webhook": {"url": f"http://127.0.0.1:{receiver.server_port}/"},
        "items": [{"source_asset_id": upload(Path(photo))} for photo in sys.argv[1:]],
    },
)
while "batch.completed" not in events:
    receiver.handle_request()
for item in events["batch.completed"]["items"]:
    print(
        item["index"],
        item["job"]["status"] if item["job"] else item["error"]["message"],
    )
