"""An organization's side of the API: its calls, and a receiver for its webhooks."""

import hashlib
import hmac
import json
import uuid
from http.client import HTTPConnection
from urllib.parse import urlsplit

from support import LOOPBACK, Handler, Json, Server, expect, wait_for

CORRECTION = {"workflow": "pro_capture", "capture_type": "photo"}


def fetch(
    method: str,
    url: str,
    body: bytes | None = None,
    headers: dict[str, str] | None = None,
    status: int = 200,
) -> tuple[bytes, str]:
    """Gives the body and the location. It follows no redirect."""
    parts = urlsplit(url)
    expect(parts.hostname, LOOPBACK, "a link's host")
    connection = HTTPConnection(parts.netloc, timeout=60)
    target = url.removeprefix(f"http://{parts.netloc}")
    connection.request(method, target, body, headers or {})
    response = connection.getresponse()
    reply = response.read()
    connection.close()
    expect(response.status, status, f"{method} {parts.path} answered {reply[:300]!r}")
    return reply, response.getheader("location", "")


class Client:
    def __init__(self, api_url: str, org: Json) -> None:
        self.url = f"{api_url}/api/v1"
        self.org = org
        self.authorization = {"authorization": f"Bearer {org['api_key']}"}

    def get(self, path: str) -> Json:
        reply, _ = fetch("GET", self.url + path, None, self.authorization)
        return dict(json.loads(reply))

    def post(self, path: str, body: Json) -> Json:
        headers = self.authorization | {
            "content-type": "application/json",
            "idempotency-key": str(uuid.uuid4()),
        }
        reply, _ = fetch("POST", self.url + path, json.dumps(body).encode(), headers)
        return dict(json.loads(reply))

    def ended(self, path: str) -> Json:
        def probe() -> Json | None:
            found = self.get(path)
            return found if found["completed_at"] else None

        return wait_for(f"end of {path}", probe)

    def upload(self, photo: bytes) -> str:
        """Gives the source's id, once the bucket's event has had it ingested."""
        ingest = self.post("/source-assets", {"upload": {"size": len(photo)}})
        fetch("PUT", ingest["upload"]["url"], photo, ingest["upload"]["headers"])
        ingest = self.ended(f"/source-assets/{ingest['ingest_id']}")
        expect(ingest["failure"], None, "the ingest's failure")
        return str(ingest["source_asset_id"])

    def stream_token(self, job_id: str) -> str:
        url = f"{self.url}/generations/{job_id}/events"
        _, location = fetch("GET", url, None, self.authorization, status=307)
        return location.partition("?token=")[2]


class Receiver(Server):
    def __init__(self, secret: str) -> None:
        self.events: dict[str, Json] = {}
        events = self.events

        class Hook(Handler):
            def do_POST(self) -> None:
                body = self.read_body()
                signature = hmac.new(secret.encode(), body, hashlib.sha256).hexdigest()
                if signature == self.headers["x-katalo-signature"]:
                    event = json.loads(body)
                    events[event["job_id"]] = event
                self.answer(200, b"", {})

        super().__init__(Hook)
        self.url = f"http://{LOOPBACK}:{self.server_port}/hook"

    def event_of(self, job_id: str) -> Json:
        return wait_for("signed webhook", lambda: self.events.get(job_id))
