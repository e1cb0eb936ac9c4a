"""Finished work, and its pictures."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .. import types
from .._async_io import on_disk
from .._photo import Photo
from .._refusal import error_of_item
from ..errors import JobFailedError, PermissionDeniedError, RestageError
from .transport import AsyncTransport


@dataclass
class AsyncResult:
    """A job that succeeded."""

    job: types.Generation
    _transport: AsyncTransport = field(repr=False, compare=False)

    @property
    def output(self) -> types.GenerationOutput:
        """The main picture's link, size, corrections, review and checks."""
        return self._output(0)

    async def read(self, index: int = 0) -> bytes:
        """The picture's file. The alternate, if there is one, has the index 1."""
        try:
            return await self._download(index)
        except PermissionDeniedError:
            # A link lasts 15 minutes, and each read of the job signs a new one.
            self.job = await self._transport.json("GET", f"/api/v1/generations/{self.job['job_id']}")
            return await self._download(index)

    async def save(self, path: str | os.PathLike[str], index: int = 0) -> Path:
        """Writes the picture as it is: the job's `output.format` decides the format, not the name."""
        picture, file = await self.read(index), Path(path).expanduser()
        await on_disk(file.parent.mkdir, parents=True, exist_ok=True)
        await on_disk(file.write_bytes, picture)
        return file

    async def _download(self, index: int) -> bytes:
        response = await self._transport.send("GET", self._output(index)["image_url"])
        return response.content

    def _output(self, index: int) -> types.GenerationOutput:
        outputs = self.job["outputs"]
        if index >= len(outputs):
            cause = f"only {len(outputs)}" if outputs else "none: they expired or were erased"
            raise RestageError(f"Job {self.job['job_id']} has no picture {index}. It has {cause}.")
        return outputs[index]


@dataclass
class AsyncEntry:
    """One picture of a listing, whether it succeeded or not."""

    photos: Sequence[Photo]
    """What it was made from: one photo, or a bracket's frames."""
    item: types.BatchItem
    _transport: AsyncTransport = field(repr=False, compare=False)

    @property
    def checks(self) -> list[types.Check]:
        """The warnings about its picture, without those that the listing's `checks` say."""
        return self.item.get("checks", [])

    def result(self) -> AsyncResult:
        """Raises JobFailedError if its job failed, and APIError if it was refused one."""
        job, error = self.item["job"], self.item["error"]
        if job is None:
            raise error_of_item(error) if error else RestageError("The item's job no longer exists.")
        if job["failure"]:
            raise JobFailedError(job)
        return AsyncResult(job, self._transport)


class AsyncListing(list[AsyncEntry]):
    """A listing's entries. Its `checks` say once what holds for most of their pictures."""

    def __init__(self, entries: Sequence[AsyncEntry], checks: list[types.ListingCheck]) -> None:
        super().__init__(entries)
        self.checks = checks
