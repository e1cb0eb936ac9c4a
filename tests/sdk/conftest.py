"""A running `restage serve`, from the wheel that `run` installed, and the Python clients of it."""

import asyncio
import inspect
import io
import json
import os
import subprocess
import time
import uuid
from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager
from pathlib import Path

import httpx
import pytest
import restage
from loopback import Network, listen
from PIL import Image

ROOT = Path(__file__).parents[2]
RESTAGE = Path(os.environ["RESTAGE_BIN"])
ROOM = ROOT / "imaging/src/files/sample/room.jpg"
CREATE = "POST /api/v1/generations"
CORRECTION = {"workflow": "pro_capture", "capture_type": "photo"}


def jpeg(width=320):
    file = io.BytesIO()
    Image.open(ROOM).resize((width, width * 3 // 4)).save(file, "JPEG")
    return file.getvalue()


PHOTO = jpeg()


@contextmanager
def serve(data, **settings):
    """Gives what local.json holds. `settings` must name no provider but one on loopback."""
    data.mkdir()
    log = data / "serve.log"
    with log.open("w") as output:
        command = [RESTAGE, "serve", "--port", "0", "--data", data]
        server = subprocess.Popen(command, env=settings, stdout=output, stderr=output)
    try:
        while not (data / "local.json").exists():
            assert server.poll() is None, log.read_text()
            time.sleep(0.1)
        yield json.loads((data / "local.json").read_text()) | {"data": data}
    finally:
        server.kill()
        server.wait()
    assert "panicked" not in log.read_text()


@pytest.fixture(scope="session")
def stack(tmp_path_factory):
    with serve(tmp_path_factory.mktemp("stack") / "data") as stack:
        yield stack


@pytest.fixture
def new_organization(stack):
    def create(*settings):
        command = [RESTAGE, "admin", "org", "create", uuid.uuid4().hex, "--json"]
        command += ["--data", stack["data"], *(f"--set={it}" for it in settings)]
        return json.loads(subprocess.check_output(command, env={}))

    return create


@pytest.fixture(params=[restage.Restage, restage.AsyncRestage])
def kind(request):
    return request.param


@pytest.fixture
def done():
    """Gives the value of either client's call, so that one test serves both."""

    async def finish(value):
        if isinstance(value, AsyncIterator):
            return [item async for item in value]
        return await value

    def done(value):
        if inspect.isawaitable(value) or isinstance(value, AsyncIterator):
            return runner.run(finish(value))
        return list(value) if isinstance(value, Iterator) else value

    with asyncio.Runner() as runner:
        yield done


@pytest.fixture
def network(stack):
    with httpx.Client(timeout=90, follow_redirects=True) as http:
        network = Network(stack["url"], http)
        with listen(network) as network.url:
            yield network


@pytest.fixture
def client(kind, network, new_organization, monkeypatch):
    monkeypatch.setenv("RESTAGE_URL", network.url + "/api/v1/")
    monkeypatch.setenv("RESTAGE_API_KEY", new_organization()["api_key"] + "\r\n")
    return kind()
