"""The examples of docs/api.md run as they are written."""

import os
import subprocess
import sys

from conftest import ROOT

EXAMPLES = ROOT / "docs/examples"


def run(stack, *command, key="api_key"):
    settings = {
        "RESTAGE_URL": stack["url"],
        "RESTAGE_API_KEY": stack[key],
        "RESTAGE_WEBHOOK_SECRET": stack["webhook_secret"],
        "PATH": os.environ["PATH"],
    }
    return subprocess.run(
        command,
        env=settings,
        check=True,
        stdout=subprocess.PIPE,
        text=True,
        timeout=180,
    ).stdout


def test_curl(stack, photo, tmp_path):
    printed = run(stack, EXAMPLES / "flow.sh", photo, tmp_path / "out.jpg")

    assert (tmp_path / "out.jpg").read_bytes().startswith(b"\xff\xd8")
    assert '"consumed":2' in printed and printed.count('"amount_usd":1') == 2


def test_python(stack, photo):
    assert (
        run(stack, sys.executable, EXAMPLES / "listing.py", photo, photo)
        == "0 succeeded\n1 succeeded\n"
    )


def test_node(stack, photo, tmp_path):
    printed = run(
        stack,
        "node",
        EXAMPLES / "stage.mjs",
        photo,
        tmp_path / "out.jpg",
        key="test_api_key",
    )

    assert (tmp_path / "out.jpg").read_bytes().startswith(b"\xff\xd8")
    assert f"{stack['url']}/original/" in printed
