"""Runs the backbone in turn with PyTorch and ONNX Runtime, each on one thread, and prints a Markdown table."""

import argparse
import statistics
import time
from collections.abc import Callable
from pathlib import Path

from runtimes import OnnxRuntime, Pixels, PyTorch, Restage, Tokens, pattern

SIZES = [(224, 224), (518, 392)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "binary", type=Path, nargs="?", default=Path("target/debug/features")
    )
    parser.add_argument(
        "--runs", type=int, default=7, help="rounds to take the median of"
    )
    args = parser.parse_args()
    if not args.binary.is_file():
        parser.error(f"{args.binary} does not exist")
    if args.runs < 1:
        parser.error("--runs must be at least 1")

    restage, pytorch = Restage(args.binary.resolve()), PyTorch()

    def cpu_ms(runtime: Callable[[Pixels], Tokens], pixels: Pixels) -> float:
        start = time.process_time() + restage.cpu_seconds()
        runtime(pixels)
        return (time.process_time() + restage.cpu_seconds() - start) * 1000

    print(
        "| Pixels | Restage, CPU ms | PyTorch | ONNX Runtime | Restage / the better |"
    )
    print("|---|--:|--:|--:|--:|")
    for width, height in SIZES:
        pixels = pattern(width, height)
        runtimes: list[Callable[[Pixels], Tokens]]
        runtimes = [restage, pytorch.tokens, OnnxRuntime(pytorch, pixels)]
        # The first round only warms up.
        rounds = [[cpu_ms(it, pixels) for it in runtimes] for _ in range(args.runs + 1)]
        ours, *peers = map(statistics.median, zip(*rounds[1:], strict=True))
        times = " | ".join(f"{ms:.0f}" for ms in (ours, *peers))
        print(f"| {width}x{height} | {times} | {ours / min(peers):.2f} |")


if __name__ == "__main__":
    main()
