"""Fails unless the backbone gives PyTorch's features, and the Rust test's sample of them is still true."""

import argparse
import sys
from pathlib import Path

import numpy as np
from runtimes import PyTorch, Restage, pattern

SAMPLE = Path(__file__).parents[3] / "imaging/tools/tests/features/pytorch.f32"
# These two are as in `imaging/tools/tests/features/main.rs`, which says why.
SAMPLED_SIZES = [(224, 224), (560, 70)]
SAMPLE_STEP = 97
# Of every token with PyTorch's.
LEAST_COSINE = 0.9999


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="the `features` tool")
    parser.add_argument("--write", action="store_true", help="write the sample anew")
    args = parser.parse_args()
    restage, pytorch = Restage(args.binary.resolve()), PyTorch()

    sampled = [pytorch.tokens(pattern(*size)) for size in SAMPLED_SIZES]
    sample = np.concatenate([tokens.ravel()[::SAMPLE_STEP] for tokens in sampled])
    if args.write:
        sample.astype("<f4").tofile(SAMPLE)
    if not np.allclose(np.fromfile(SAMPLE, "<f4"), sample, rtol=0, atol=0.001):
        sys.exit(f"{SAMPLE} is not what PyTorch gives: run this with --write.")

    for width, height in [*SAMPLED_SIZES, (14, 14), (392, 518), (518, 518)]:
        pixels = pattern(width, height)
        ours = restage(pixels, threads=2).astype(float)
        theirs = pytorch.tokens(pixels).astype(float)
        lengths = np.linalg.norm(ours, axis=1) * np.linalg.norm(theirs, axis=1)
        cosines = (ours * theirs).sum(axis=1) / lengths
        print(f"{width}x{height}: mean {cosines.mean():.7f}, least {cosines.min():.7f}")
        if not cosines.min() >= LEAST_COSINE:
            sys.exit(f"A token's cosine with PyTorch's is below {LEAST_COSINE}.")


if __name__ == "__main__":
    main()
