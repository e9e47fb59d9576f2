"""Kernels that turn lines of ASCII text into numbers. The text always ends in a line break."""

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import exact_kernel, inlined_kernel

BLANK, DATA, OTHER = 0, 1, 2
_TAB, _LF, _CR, _SPACE, _QUOTE, _HASH, _PLUS, _MINUS, _SLASH, _ZERO = 9, 10, 13, 32, 34, 35, 43, 45, 47, 48
_NAN, _INF = int.from_bytes(b"nan"), int.from_bytes(b"inf")
_POWERS = 10.0 ** np.arange(23)  # all exact
_ONE = np.uint64(1)  # unsigned positions spare each access a test for a negative index


@exact_kernel
def count_lines(start: int, stop: int, text: Array, bounds: Array, counts: Array) -> None:
    """Of each chunk, which ends in a line break. That is a line feed, or a carriage return with none after it."""
    for chunk in range(start, stop):
        count = np.uint32(1)
        for i in range(np.uint64(bounds[chunk]), np.uint64(bounds[chunk + 1] - 1)):
            count = np.uint32(count + ((text[i] == _LF) | ((text[i] == _CR) & (text[i + _ONE] != _LF))))
        counts[chunk] = count


@exact_kernel
def parse_lines(
    start: int, stop: int, text: Array, bounds: Array, first_lines: Array, marks: Array, axis_of: Array,
    points: Array, kinds: Array, fields: Array, offsets: Array,
) -> None:  # fmt: skip
    """Read the columns named in `axis_of` from every line.

    Marks: the separator, the decimal mark, the mark between thousands, and whether blanks alone separate.
    A line is DATA if all three are numbers or spell NaN or infinity, and OTHER if anything else is in their place.
    """

    # Nested, because passing it the text would count a reference for each number, and take half as long again.
    def number_at(i: np.uint64, decimal: int, grouping: int) -> tuple[float, bool, np.uint64]:
        """The value at a position, whether there is one, and the position after it."""
        here = int(text[i])
        sign = 1.0 - 2 * (here == _MINUS)
        i += np.uint64((here == _MINUS) | (here == _PLUS))
        mantissa = power = past_mark = 0
        valid = False
        while True:
            here = int(text[i])
            if _is_digit(here):
                valid = True
                if mantissa < 10**17:
                    mantissa, power = 10 * mantissa + here - _ZERO, power - past_mark
                else:
                    power += 1 - past_mark
            elif here == decimal and not past_mark:
                past_mark = 1
            elif here == grouping and valid and not past_mark:
                digits = _ONE
                while _is_digit(int(text[i + digits])):
                    digits += _ONE
                if digits != 4:
                    break
            else:
                break
            i += _ONE
        if not valid:
            word = 0
            for k in range(i, i + np.uint64(3)):
                if text[k] < 65:
                    break
                word = word * 256 + (int(text[k]) | 32)
            valid = (word == _NAN) | (word == _INF)
            return np.nan, valid, i + np.uint64(3 * valid)
        if here | 33 == 101:  # e, E, and Fortran's d and D
            here = int(text[i + _ONE])
            direction, exponent, valid = 1 - 2 * (here == _MINUS), 0, False
            i += _ONE + np.uint64((here == _MINUS) | (here == _PLUS))
            while _is_digit(int(text[i])):
                exponent, valid, i = min(10 * exponent + int(text[i]) - _ZERO, 9999), True, i + _ONE
            power += direction * exponent
        if mantissa < 2**53 and -23 < power <= 0:
            return sign * mantissa / _POWERS[-power], valid, i  # one rounding, so correctly rounded
        while mantissa and mantissa % 10 == 0:
            mantissa, power = mantissa // 10, power + 1
        value = sign * mantissa
        while power:  # right to the last digit or so
            step = min(abs(power), 22)
            value = value * _POWERS[step] if power > 0 else value / _POWERS[step]
            power -= step if power > 0 else -step
        return value, valid, i

    separator, decimal, grouping, blanks_separate = marks[0], marks[1], marks[2], marks[3] == 1
    pad = _SPACE if separator == _TAB else _TAB
    for chunk in range(start, stop):
        i = np.uint64(bounds[chunk])
        for line in range(first_lines[chunk], first_lines[chunk + 1]):
            offsets[line] = i
            column = filled = found = 0
            while True:
                i = _past(text, i, pad)
                here = text[i]
                if (here == _LF) | (here == _CR):
                    break
                quoted = here == _QUOTE
                i += np.uint64(quoted)
                axis, begin, valid, value = axis_of[min(column, len(axis_of) - 1)], i, False, 0.0
                if axis >= 0:
                    while quoted & (text[i] == _SPACE):
                        i += _ONE
                    value, valid, i = number_at(i, decimal if quoted or decimal != separator else -1, grouping)
                while True:
                    here = text[i]
                    blank = (here == _SPACE) | (here == pad)
                    closes = here == _QUOTE if quoted else (here == separator) | (blank & blanks_separate)
                    if closes | (here == _LF) | (here == _CR):
                        break
                    valid &= blank
                    i += _ONE
                filled = column + 1 if i > begin else filled
                if quoted:
                    valid &= here == _QUOTE
                    i += np.uint64(here == _QUOTE)
                if valid:
                    points[line, axis] = value
                    found += 1
                i = _past(text, i, pad)
                i += np.uint64(text[i] == separator)
                column += 1
            i += _ONE
            if i < np.uint64(bounds[chunk + 1]) and text[i - _ONE] == _CR and text[i] == _LF:
                i += _ONE
            kinds[line] = DATA if found == 3 else OTHER if filled else BLANK
            fields[line] = min(filled, 255)


@exact_kernel
def _past(text: Array, i: np.uint64, pad: int) -> np.uint64:
    """The first position from `i` that is neither a space nor `pad`."""
    while (text[i] == _SPACE) | (text[i] == pad):
        i += _ONE
    return i


@inlined_kernel
def _is_digit(character: int) -> bool:
    """Whether an ASCII code is that of 0 to 9."""
    return (character >= _ZERO) & (character <= _ZERO + 9)


@exact_kernel
def line_tags(text: Array, offsets: Array, tags: Array) -> None:
    """The first two characters of each line, in lower case, with a space for any blank."""
    for line in range(len(offsets)):
        i = offsets[line]
        while text[i] == _SPACE or text[i] == _TAB:
            i += 1
        second = text[i + 1] if text[i] > _SPACE else _SPACE
        tags[line] = 256 * (int(text[i]) | 32) + (max(int(second), _SPACE) | 32)


@exact_kernel
def parse_corners(text: Array, offsets: Array, skip: int, counted: bool, counts: Array, corners: Array) -> int:
    """Whole numbers on each line after `skip` fields, up to any slash. Returns the first bad line, or -1.

    If `counted`, the first says how many follow. With no room in `corners`, only counts them.
    """
    total = 0
    for line in range(len(offsets)):
        i, field, found, wanted = offsets[line], 0, 0, -1
        while found != wanted:
            while text[i] == _SPACE or text[i] == _TAB:
                i += 1
            if text[i] == _LF or text[i] == _CR or text[i] == _HASH:
                break
            if field >= skip:
                sign, value, digits = -1 if text[i] == _MINUS else 1, 0, 0
                i += sign < 0
                while _is_digit(int(text[i])):
                    value, digits, i = min(10 * value + int(text[i]) - _ZERO, 10**15), digits + 1, i + 1
                if digits == 0 or (text[i] > _SPACE and text[i] != _SLASH):
                    return line
                if counted and field == skip:
                    wanted = value
                else:
                    if total < len(corners):
                        corners[total] = sign * value
                    found, total = found + 1, total + 1
            while text[i] != _SPACE and text[i] != _TAB and text[i] != _LF and text[i] != _CR:
                i += 1
            field += 1
        if found != wanted if counted else found < 3:
            return line
        counts[line] = found
    return -1
