"""The kernel that unpacks LZF, as compressed PCD files hold it."""

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import exact_kernel


@exact_kernel
def unpack_lzf(packed: Array, unpacked: Array) -> bool:
    """A byte under 32 is followed by that many plain bytes and one more; a higher one repeats earlier ones."""
    read = written = np.int64(0)
    while read < len(packed):
        control = np.int64(packed[read])
        read += 1
        if control < 32:
            length = control + 1
            if read + length > len(packed) or written + length > len(unpacked):
                return False
            for i in range(length):
                unpacked[written + i] = packed[read + i]
            read += length
        else:
            length, is_long = (control >> 5) + 2, control >> 5 == 7
            if read + is_long >= len(packed):
                return False
            if is_long:
                length += np.int64(packed[read])
                read += 1
            source = written - ((control & 31) << 8) - np.int64(packed[read]) - 1
            read += 1
            if source < 0 or written + length > len(unpacked):
                return False
            for i in range(length):
                unpacked[written + i] = unpacked[source + i]
        written += length
    return bool(written == len(unpacked))
