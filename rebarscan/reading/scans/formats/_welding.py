"""The kernel that finds repeated vertices, with a hash table."""

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import exact_kernel


@exact_kernel
def number_distinct(words: Array, table: Array, first: Array, number: Array) -> int:
    """Give each row the number of its kind, and each kind its first row. Returns how many kinds there are."""
    count, last = 0, len(table) - 1
    for row in range(len(words)):
        mixed = np.int64(0)
        for word in range(words.shape[1]):
            mixed = ((mixed ^ np.int64(words[row, word])) * 2146121005 >> 15) & 0xFFFFFFFF
        slot = mixed & last
        while table[slot]:
            same = True
            for word in range(words.shape[1]):
                same &= words[first[table[slot] - 1], word] == words[row, word]
            if same:
                break
            slot = (slot + 1) & last
        else:
            first[count] = row
            count += 1
            table[slot] = count
        number[row] = table[slot] - 1
    return count
