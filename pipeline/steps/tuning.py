"""Settings of a process that only make it faster. A run allocates much, and frees it soon."""

import ctypes
import gc
import sys

M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3
KEPT_BYTES = 64 * 2**20
LARGEST_KEPT_BLOCK_BYTES = 16 * 2**20


def tune_process() -> None:
    # Python would search for cycles after every 700 new objects, most of all while it imports.
    gc.set_threshold(100_000)
    # glibc would hand each freed array back to the kernel, and fault the next one in page by page.
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(M_TRIM_THRESHOLD, KEPT_BYTES)
        mallopt(M_MMAP_THRESHOLD, LARGEST_KEPT_BLOCK_BYTES)
