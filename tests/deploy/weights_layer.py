"""Has `sam build` make the processor's layer with no weights, damaged ones, and any in RESTAGE_MODELS."""

import os
import subprocess
import tempfile
from pathlib import Path

from deployment import LAYER
from support import ROOT, expect

WEIGHTS = "dinov2-small.safetensors"
NOTICES = ["LICENSE-APACHE", "NOTICE"]


def build_layer(models: str) -> tuple[list[str] | None, str]:
    """The layer's files, unless the build failed, and what it printed."""
    with tempfile.TemporaryDirectory() as built:
        done = subprocess.run(
            ["sam", "build", LAYER, "--build-dir", built],
            cwd=ROOT,
            env=os.environ | {"RESTAGE_MODELS": models},
            capture_output=True,
            text=True,
            check=False,
        )
        files = sorted(file.name for file in Path(built, LAYER).glob("models/*"))
        return None if done.returncode else files, done.stdout + done.stderr


def check_layer_build() -> None:
    with tempfile.TemporaryDirectory(prefix="my models ") as models:
        files, said = build_layer(models)
        expect(
            (files, "geometry alone" in said), (NOTICES, True), f"no weights: {said}"
        )
        Path(models, WEIGHTS).write_bytes(b"0")
        files, said = build_layer(models)
        expect((files, "is damaged" in said), (None, True), f"damaged weights: {said}")
    if fetched := os.environ.get("RESTAGE_MODELS"):
        files, said = build_layer(fetched)
        expect(files, [*NOTICES, WEIGHTS], f"the weights: {said}")


if __name__ == "__main__":
    check_layer_build()
