"""A running `restage serve` for tests that use other people's clients."""

import json
import os
import subprocess
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
RESTAGE = Path(os.environ.get("RESTAGE_BIN", ROOT / "target/debug/restage")).resolve()


def pytest_configure(config):
    config.addinivalue_line("markers", "reference: needs the reference material")
    config.addinivalue_line("markers", "long_run: is slow, or needs other languages")


@pytest.fixture(scope="session")
def photo(tmp_path_factory):
    """The project's sample room."""
    folder = tmp_path_factory.mktemp("photo")
    subprocess.run(
        [RESTAGE, "generate"], cwd=folder, env={"HOME": str(folder)}, check=True
    )
    return folder / "restaged/sample-room.jpg"


@pytest.fixture
def stack(tmp_path):
    """What local.json holds, and the stack's folder as `data`."""
    data = tmp_path / "data"
    with (tmp_path / "serve.log").open("w") as log:
        server = subprocess.Popen(
            [RESTAGE, "serve", "--port", "0", "--data", data],
            env={},
            stdout=log,
            stderr=log,
        )
    try:
        for _ in range(600):
            if (data / "local.json").exists():
                break
            time.sleep(0.1)
        yield json.loads((data / "local.json").read_text()) | {"data": data}
    finally:
        server.kill()
        server.wait()
    log = (tmp_path / "serve.log").read_text()
    assert "panicked" not in log and "template.yaml does not" not in log, log[-4000:]
