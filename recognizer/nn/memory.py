"""A hint for the C library's allocator, without which a tenth of training goes to page faults."""

import ctypes
import functools
import platform

# The numbers of three of `mallopt`'s settings.
_TRIM_THRESHOLD, _TOP_PAD, _MMAP_THRESHOLD = -1, -2, -3
_MEGABYTE = 1 << 20


@functools.cache
def keep_freed_memory() -> None:
    """Each step frees a hundred megabytes and then wants them again, so ask glibc not to hand them back at once."""
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_MMAP_THRESHOLD, 32 * _MEGABYTE)
        mallopt(_TRIM_THRESHOLD, 256 * _MEGABYTE)
        mallopt(_TOP_PAD, 64 * _MEGABYTE)  # or a thread's heap is unmapped whenever it is empty
