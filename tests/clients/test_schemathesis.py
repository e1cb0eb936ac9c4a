"""Generated requests, valid and not, get only answers that the OpenAPI document describes, and no 5xx."""

import json
import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from conftest import RESTAGE

pytestmark = pytest.mark.long_run

# The service is lenient by contract, and some rules span fields, so the two checks of acceptance are left out.
CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
    "unsupported_method",
]
LIMITS = [
    "create_generation_per_minute",
    "regenerate_generation_per_minute",
    "source_url_fetch_per_minute",
    "preview_per_minute",
]


class Gone(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_error(410)

    do_POST = do_GET


def test_every_operation(stack, tmp_path):
    settings = [f"--set={limit}=100000" for limit in LIMITS]
    create = [
        RESTAGE,
        "admin",
        "org",
        "create",
        "Fuzz",
        *settings,
        "--data",
        stack["data"],
        "--json",
    ]
    org = json.loads(subprocess.run(create, check=True, stdout=subprocess.PIPE).stdout)
    listener = ThreadingHTTPServer(("127.0.0.1", 0), Gone)
    threading.Thread(target=listener.serve_forever, daemon=True).start()
    hooks = {
        "SCHEMATHESIS_HOOKS": str(Path(__file__).with_name("loopback_hooks.py")),
        "OWN_URL": f"http://127.0.0.1:{listener.server_port}/",
        "OWN_KEY_ID": org["key_id"],
    }

    run = subprocess.run(
        [
            Path(sys.executable).with_name("schemathesis"),
            "run",
            f"{stack['url']}/openapi.json",
            f"--header=Authorization: Bearer {org['api_key']}",
            f"--checks={','.join(CHECKS)}",
            "--phases=coverage,fuzzing",
            "--max-examples=10",
            "--seed=7",
        ],
        cwd=tmp_path,
        env=os.environ | hooks,
        timeout=900,
        check=False,
    )

    listener.shutdown()
    assert run.returncode == 0
