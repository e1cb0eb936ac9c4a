"""DINOv2-small in Restage, PyTorch and ONNX Runtime. Each turns RGB bytes into tokens, on one thread. Linux only."""

import os
import struct
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import onnxruntime  # type: ignore[import-untyped]
import torch
from numpy.typing import NDArray
from safetensors.torch import load_file
from transformers import Dinov2Config, Dinov2Model

Pixels = NDArray[np.uint8]
Tokens = NDArray[np.float32]

PATCH = 14
WIDTH = 384


def pattern(width: int, height: int) -> Pixels:
    """Ramps within tiles. `imaging/tools/tests/features/main.rs` draws the same."""
    y, x, channel = np.indices((height, width, 3))
    levels = x * (channel + 1) + 2 * y + 40 * (x // 30 ^ y // 22)
    return np.asarray(levels % 256, np.uint8)


def normalised(pixels: Pixels) -> Tokens:
    levels = (pixels / 255 - [0.485, 0.456, 0.406]) / [0.229, 0.224, 0.225]
    return np.ascontiguousarray(levels.transpose(2, 0, 1)[None], np.float32)


class Restage:
    """The `features` tool, in a process of its own."""

    def __init__(self, binary: Path) -> None:
        pipe = subprocess.PIPE
        self.process = subprocess.Popen([binary], stdin=pipe, stdout=pipe)

    def __call__(self, pixels: Pixels, threads: int = 1) -> Tokens:
        assert self.process.stdin and self.process.stdout
        height, width, _ = pixels.shape
        header = struct.pack("<3I", width, height, threads)
        self.process.stdin.write(header + pixels.tobytes())
        self.process.stdin.flush()
        count = 1 + (width // PATCH) * (height // PATCH)
        answer = self.process.stdout.read(count * WIDTH * 4)
        return np.frombuffer(answer, "<f4").reshape(count, WIDTH)

    def cpu_seconds(self) -> float:
        """Of all its threads. The clock's id is what `clock_getcpuclockid` gives."""
        return time.clock_gettime(~self.process.pid << 3 | 2)


class PyTorch(torch.nn.Module):
    def __init__(self) -> None:
        super().__init__()
        torch.set_num_threads(1)
        weights = Path(os.environ["RESTAGE_MODELS"], "dinov2-small.safetensors")
        config = Dinov2Config(hidden_size=WIDTH, num_attention_heads=6, image_size=518)
        self.model = Dinov2Model.from_pretrained(
            None, config=config, state_dict=load_file(weights)
        )
        self.eval()

    def forward(self, picture: torch.Tensor) -> torch.Tensor:
        tokens: torch.Tensor = self.model(picture).last_hidden_state[0]
        return tokens

    def tokens(self, pixels: Pixels) -> Tokens:
        with torch.inference_mode():
            return self.forward(torch.from_numpy(normalised(pixels))).numpy()


class OnnxRuntime:
    """PyTorch's graph for pictures of one size, with every optimisation on."""

    def __init__(self, model: PyTorch, like: Pixels) -> None:
        picture = torch.from_numpy(normalised(like))
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        with tempfile.NamedTemporaryFile() as graph:
            torch.onnx.export(
                model, (picture,), graph.name, input_names=["picture"], dynamo=False
            )
            self.session = onnxruntime.InferenceSession(graph.name, options)

    def __call__(self, pixels: Pixels) -> Tokens:
        return np.asarray(self.session.run(None, {"picture": normalised(pixels)})[0])
