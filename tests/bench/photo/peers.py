"""Enhances a photo or merges a bracket with a peer on one thread, and prints what the job alone cost.

Usage: peers.py opencv|libvips|mertens|libraw IN... OUT. Starting Python and loading the library are not counted.
"""

import importlib
import json
import math
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

from libraw import libraw

Job = Callable[[list[str], str], None]


def opencv() -> Job:
    """CLAHE on luma, a bicubic perspective warp and an unsharp mask."""
    import cv2
    import numpy as np

    cv2.setNumThreads(1)

    def job(sources: list[str], target: str) -> None:
        [source] = sources
        image = cv2.imread(source)
        if image is None:
            sys.exit(f"OpenCV cannot read {source}")
        height, width = image.shape[:2]
        # Each step works in place where it can, to give OpenCV its best memory figure.
        cv2.cvtColor(image, cv2.COLOR_BGR2YCrCb, dst=image)
        cv2.insertChannel(
            cv2.createCLAHE(2.0, (8, 8)).apply(cv2.extractChannel(image, 0)), image, 0
        )
        cv2.cvtColor(image, cv2.COLOR_YCrCb2BGR, dst=image)
        size = np.array([width, height], np.float32)
        kept = np.array(
            [[0.04, 0.01], [0.98, 0.03], [0.99, 0.99], [0.01, 0.97]], np.float32
        )
        whole = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], np.float32)
        matrix = cv2.getPerspectiveTransform(kept * size, whole * size)
        warped = cv2.warpPerspective(
            image, matrix, (width, height), flags=cv2.INTER_CUBIC
        )
        cv2.GaussianBlur(warped, (5, 5), 1.0, dst=image)
        cv2.addWeighted(warped, 1.5, image, -0.5, 0, dst=image)
        del warped
        cv2.imwrite(target, image, [cv2.IMWRITE_JPEG_QUALITY, 90])

    return job


def libvips() -> Job:
    """Levels, a bicubic rotation and sharpening."""
    os.environ["VIPS_CONCURRENCY"] = "1"
    pyvips = importlib.import_module("pyvips")  # It ships no types.

    def job(sources: list[str], target: str) -> None:
        [source] = sources
        image = pyvips.Image.new_from_file(source, access="sequential")
        sin, cos = math.sin(math.radians(1.5)), math.cos(math.radians(1.5))
        image.linear(1.15, -5, uchar=True).affine(
            [cos, -sin, sin, cos],
            interpolate=pyvips.Interpolate.new("bicubic"),
            oarea=[0, 0, image.width, image.height],
        ).sharpen(sigma=1.0).jpegsave(target, Q=90, subsample_mode="on")

    return job


def mertens() -> Job:
    """OpenCV's AlignMTB and MergeMertens, with their defaults."""
    import cv2

    cv2.setNumThreads(1)

    def job(sources: list[str], target: str) -> None:
        frames = [frame for frame in map(cv2.imread, sources) if frame is not None]
        if len(frames) < len(sources):
            sys.exit(f"OpenCV cannot read all of {sources}")
        cv2.createAlignMTB().process(frames, frames)
        fused = cv2.createMergeMertens().process(frames)
        cv2.threshold(fused, 0, 0, cv2.THRESH_TOZERO, dst=fused)
        image = cv2.convertScaleAbs(fused, alpha=255)
        cv2.imwrite(target, image, [cv2.IMWRITE_JPEG_QUALITY, 90])

    return job


def memory_mib(field: str) -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024


def main() -> None:
    name, *sources, target = sys.argv[1:]
    # Idle BLAS threads spin after loading, and would be charged to the job.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    job = {job.__name__: job for job in (opencv, libvips, mertens, libraw)}[name]()
    resident, cpu, wall = memory_mib("VmRSS"), time.process_time(), time.perf_counter()
    job(sources, target)
    cost = {
        "cpu_ms": (time.process_time() - cpu) * 1000,
        "wall_ms": (time.perf_counter() - wall) * 1000,
        "peak_mib": memory_mib("VmHWM") - resident,
    }
    print(json.dumps(cost))


if __name__ == "__main__":
    main()
