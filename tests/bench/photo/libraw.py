"""Develops a RAW file with LibRaw: as a peer in the benchmark, and as a script for the test that compares colours.

Usage: libraw.py IN. It prints 16-bit numbers: the width and height, the left and top margins on the sensor, the EXIF
orientation, and then the linear sRGB of each pixel, not yet turned.
"""

import os
import sys
from collections.abc import Callable

# EXIF's number for each of LibRaw's flips.
ORIENTATIONS = [1, 2, 4, 3, 5, 8, 6, 7]


def libraw() -> Callable[[list[str], str], None]:
    """The camera's white balance, AHD, automatic brightness and a JPEG. Nothing is straightened or sharpened."""
    os.environ["OMP_NUM_THREADS"] = "1"
    import cv2
    from rawpy._rawpy import RawPy

    cv2.setNumThreads(1)

    def job(sources: list[str], target: str) -> None:
        [source] = sources
        with RawPy() as raw:
            raw.open_file(source)
            image = raw.postprocess(use_camera_wb=True)
        cv2.cvtColor(image, cv2.COLOR_RGB2BGR, dst=image)
        cv2.imwrite(target, image, [cv2.IMWRITE_JPEG_QUALITY, 90])

    return job


def main() -> None:
    import numpy as np
    from rawpy._rawpy import RawPy

    with RawPy() as raw:
        raw.open_file(sys.argv[1])
        sizes = raw.sizes
        light = raw.postprocess(
            use_camera_wb=True,
            no_auto_bright=True,
            adjust_maximum_thr=0,
            gamma=(1, 1),
            output_bps=16,
            user_flip=0,
        )
    height, width, _ = light.shape
    head = [width, height, sizes.left_margin, sizes.top_margin]
    numbers = np.append([*head, ORIENTATIONS[sizes.flip]], light)
    sys.stdout.buffer.write(numbers.astype("<u2").tobytes())


if __name__ == "__main__":
    main()
