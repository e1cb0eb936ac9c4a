"""Runs `restage enhance` in turn with OpenCV and libvips, or LibRaw, and prints a Markdown table. Linux only."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple


class Cost(NamedTuple):
    cpu_ms: float
    wall_ms: float
    peak_mib: float


def restage(binary: Path, threads: int, photos: list[Path], out: Path) -> Cost:
    """The whole process is charged, start-up included."""
    command = [
        str(binary),
        "enhance",
        *map(str, photos),
        "-o",
        str(out),
        "--threads",
        str(threads),
    ]
    with tempfile.TemporaryFile() as log:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 0:
            log.seek(0)
            sys.exit(f"{' '.join(command)} failed: {log.read().decode()}")
    return Cost(
        (usage.ru_utime + usage.ru_stime) * 1000, wall * 1000, usage.ru_maxrss / 1024
    )


def peer(name: str, photos: list[Path], out: Path) -> Cost:
    script = Path(__file__).with_name("peers.py")
    return Cost(
        **json.loads(
            subprocess.check_output([sys.executable, script, name, *photos, out])
        )
    )


def megapixels(jpeg: Path) -> float:
    """Read from the frame header, because loading a library here would inflate children's memory."""
    with jpeg.open("rb") as file:
        file.seek(2)
        while (header := file.read(4))[1] not in (0xC0, 0xC1, 0xC2):
            file.seek(int.from_bytes(header[2:]) - 2, os.SEEK_CUR)
        frame = file.read(5)
    return int.from_bytes(frame[1:3]) * int.from_bytes(frame[3:5]) / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "photo", type=Path, help="a JPEG of a room with leaning verticals"
    )
    parser.add_argument(
        "binary", type=Path, nargs="?", default=Path("target/release/restage")
    )
    parser.add_argument(
        "--with",
        dest="frames",
        type=Path,
        nargs="+",
        default=[],
        help="the photo's other exposures, to measure a merge",
    )
    parser.add_argument(
        "--raw", action="store_true", help="the photo is a RAW file; the peer is LibRaw"
    )
    parser.add_argument(
        "--runs", type=int, default=7, help="rounds to take the median of"
    )
    args = parser.parse_args()
    photos = [args.photo, *args.frames]
    for path in (*photos, args.binary):
        if not path.is_file():
            parser.error(f"{path} does not exist")
    if args.runs < 1:
        parser.error("--runs must be at least 1")
    if args.raw and args.frames:
        parser.error("LibRaw does not merge, so --raw takes one photo")

    tools: dict[str, Callable[[list[Path], Path], Cost]] = {
        "Restage, 1 thread": partial(restage, args.binary.resolve(), 1),
        "Restage, 2 threads": partial(restage, args.binary.resolve(), 2),
    }
    rival = "LibRaw" if args.raw else "OpenCV"
    tools[rival] = partial(peer, "mertens" if args.frames else rival.lower())
    is_one_jpeg = not (args.frames or args.raw)
    if is_one_jpeg:
        tools["libvips"] = partial(peer, "libvips")
    runs: dict[str, list[Cost]] = {name: [] for name in tools}
    written: dict[str, float] = {}
    cores = os.sched_getaffinity(0)
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "out.jpg")
        for _ in range(args.runs):
            for name, tool in tools.items():
                # Virtual cores differ in speed from moment to moment, so the one-thread tools share one.
                os.sched_setaffinity(0, cores if "2 threads" in name else {max(cores)})
                runs[name].append(tool(photos, out))
                written[name] = megapixels(out)
                out.unlink()

    costs = {
        name: Cost(*map(statistics.median, zip(*runs[name], strict=True)))
        for name in tools
    }
    one, two, base, *_ = costs.values()
    least = {name: min(run.cpu_ms for run in runs[name]) for name in tools}
    print(
        "| | MP written | CPU ms | Wall ms | Peak MiB "
        f"| CPU / {rival} | In the quickest rounds | Memory / {rival} |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for name, (cpu, wall, peak) in costs.items():
        figures = f"{written[name]:.1f} | {cpu:.0f} | {wall:.0f} | {peak:.0f}"
        ratios = cpu / base.cpu_ms, least[name] / least[rival], peak / base.peak_mib
        print(f"| {name} | {figures} |", *(f"{ratio:.2f} |" for ratio in ratios))
    print(f"\nTwo threads are {one.wall_ms / two.wall_ms:.2f} times as fast as one.")
    if is_one_jpeg and written["Restage, 1 thread"] == written["OpenCV"]:
        print("Restage did not warp this photo, so it did less work than its peers.")


if __name__ == "__main__":
    main()
