# Generated from the file of this name in _async by .ci/regenerate.
"""The client: whole tasks, over the method for each route."""

import math
import time
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from typing import Any, Self, Unpack

import httpx

from .. import types
from .._photo import Photo, is_one_photo
from .._refusal import LONGEST_PAUSE, backoff
from .._request import key_header, query, segment
from .._sync_io import sleep
from ..errors import JobFailedError, WaitTimeoutError
from .operations import Operations
from .result import Entry, Listing, Result
from .transport import Transport
from .uploads import upload_all

LONGEST_WAIT = 25


class Restage(Operations):
    """A Restage service. `url` and `api_key` default to RESTAGE_URL and RESTAGE_API_KEY.

    A request that meets a rate limit, a passing fault or a broken connection is sent up to `max_retries` more times,
    under one idempotency key. Pass `http` for another timeout or proxy: it then sends every request.
    """

    def __init__(
        self,
        url: str | None = None,
        api_key: str | None = None,
        *,
        max_retries: int = 5,
        http: httpx.Client | None = None,
    ) -> None:
        self._transport = Transport(url, api_key, max_retries, http)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._transport.close()

    def enhance(
        self,
        *photos: Photo,
        idempotency_key: str | None = None,
        timeout: float | None = None,
        **settings: Unpack[types.JobSettings],
    ) -> Result:
        """Corrects a photo and waits for the picture. Several photos are merged, as the exposures of one view."""
        body = {"workflow": "pro_capture", "capture_type": "photo", **settings}
        return self._run(photos, body, idempotency_key, timeout)

    def stage(
        self,
        *photos: Photo,
        room: types.RoomTypeOrAuto | None = None,
        capture_type: types.CaptureType = "photo",
        idempotency_key: str | None = None,
        timeout: float | None = None,
        **settings: Unpack[types.JobSettings],
    ) -> Result:
        """Stages a photo and waits for the picture. With a `room` and no `mode`, it is refurnished."""
        body: dict[str, object] = {"workflow": "staging", "capture_type": capture_type}
        if room:
            body["room_types"] = [room]
        if room or settings.get("room_types"):
            body["mode"] = "refurnish"
        return self._run(photos, {**body, **settings}, idempotency_key, timeout)

    def listing(
        self,
        photos: Iterable[Photo],
        *,
        idempotency_key: str | None = None,
        **settings: Unpack[types.ListingSettings],
    ) -> Listing:
        """Runs photos as one batch and waits for all of them. They are corrected unless `workflow` says otherwise."""
        if is_one_photo(photos):
            raise TypeError("Pass a list of photos.")
        photos, key = list(photos), key_header(idempotency_key)
        items = [{"source_asset_id": id} for id in upload_all(self._transport, photos)]
        body = {"workflow": "pro_capture", "capture_type": "photo", **settings, "items": items}
        batch = self._start_batch(body, key)
        while not batch["completed_at"]:
            sleep(1)
            batch = self.get_batch(batch["batch_id"])
        entries = [
            Entry([photos[index] for index in item["grouped_from"] or [item["index"]]], item, self._transport)
            for item in batch["items"]
        ]
        return Listing(entries, batch.get("checks", []))

    def upload(self, photo: Photo) -> str:
        """Sends a photo in the way that suits its size, and returns its `source_asset_id` once it is ready."""
        [source] = upload_all(self._transport, [photo])
        return source

    def wait(self, job: types.Generation | str, *, timeout: float | None = None) -> Result:
        """Waits for a job to end, which the service sees to within an hour. Raises JobFailedError if it failed."""
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        job = self.get_generation(job) if isinstance(job, str) else job
        while not job["completed_at"]:
            asked_at = time.monotonic()
            if asked_at >= deadline:
                raise WaitTimeoutError(job)
            job = self.get_generation(job["job_id"], wait=math.ceil(min(LONGEST_WAIT, deadline - asked_at)))
            if not job["completed_at"]:
                # Past the organization's max_waiters the answer comes at once.
                sleep(max(0, asked_at + 1 - time.monotonic()))
        if job["failure"]:
            raise JobFailedError(job)
        return Result(job, self._transport)

    def stream_generation_events(self, job_id: str, /) -> Iterator[types.Generation]:
        """The job each time that it changes, until it has ended. A stream that breaks is taken up again."""
        return self._transport.events(f"/api/v1/generations/{segment(job_id)}/events")

    def export_billing_events(self, *, from_: datetime | str | None = None, to: datetime | str | None = None) -> bytes:
        """The ledger as a CSV file, of up to 10,000 lines."""
        params = query({"format": "csv", "from": from_, "to": to})
        response = self._transport.call("GET", "/api/v1/billing/events", params=params)
        return response.content

    def _run(
        self, photos: tuple[Photo, ...], body: Mapping[str, object], idempotency_key: str | None, timeout: float | None
    ) -> Result:
        if not photos or isinstance(photos[0], list | tuple):
            raise TypeError(
                "Pass a photo, or a bracket's frames as separate arguments. For many photos, use listing()."
            )
        key = key_header(idempotency_key)
        ids = upload_all(self._transport, photos)
        source = {"source_asset_ids": ids} if len(ids) > 1 else {"source_asset_id": ids[0]}
        job = self._transport.json("POST", "/api/v1/generations", body={**body, **source}, key=key)
        return self.wait(job, timeout=timeout)

    def _start_batch(self, body: Mapping[str, Any], key: bytes) -> types.Batch:
        """Under the same key, only the items that a limit turned away are tried again."""
        attempt, fewest = 0, math.inf
        while True:
            batch: types.Batch = self._transport.json("POST", "/api/v1/generations/batch", body=body, key=key)
            errors = [item["error"] for item in batch["items"]]
            pauses = [error["retry_after"] or 0 for error in errors if error and error["retryable"]]
            attempt = 0 if len(pauses) < fewest else attempt + 1
            if not pauses or attempt >= self._transport.max_retries or max(pauses) > LONGEST_PAUSE:
                return batch
            fewest = len(pauses)
            sleep(max(*pauses, backoff(attempt)))
