"""Checks that the engine's hot loops are NEON, in an arm64 program with line tables."""

import re
import subprocess
import sys

# The files in imaging/src whose loops run for each pixel or cell.
HOT = [
    "operations/enhance/render/develop.rs",
    "operations/enhance/render/warp.rs",
    "files/encode/jpeg/transform.rs",
    "analysis/preview.rs",
    "pixels/smoother.rs",
    "analysis/geometry/edges.rs",
    "math/network.rs",
    "operations/merge/accumulate.rs",
    "operations/merge/expose.rs",
]
# Arithmetic on four or more lanes. Any program has vector loads and moves.
VECTOR = re.compile(
    r"^ *([0-9a-f]+):\t[fsu]?(?:add|sub|mul|mla|div|min|max)\w*\tv\d+\.(?:4s|8h|16b)",
    re.MULTILINE,
)


def binutil(name: str, *arguments: str, given: str = "") -> str:
    command = [f"aarch64-linux-gnu-{name}", *arguments]
    return subprocess.check_output(command, input=given, text=True)


def main() -> None:
    program = sys.argv[1]
    code = binutil("objdump", "--disassemble", "--no-show-raw-insn", program)
    addresses = "\n".join(VECTOR.findall(code))
    # For each instruction, its line and those that it was inlined into.
    origins = binutil("addr2line", "-a", "-i", "-e", program, given=addresses)
    counts = {
        file: sum(f"imaging/src/{file}:" in lines for lines in origins.split("\n0x"))
        for file in HOT
    }
    for file, count in counts.items():
        print(f"{file}: {count} vector instructions")
    if scalar := [file for file, count in counts.items() if count == 0]:
        sys.exit(f"Not vectorised: {', '.join(scalar)}")


if __name__ == "__main__":
    main()
