"""Kernels that turn lines of ASCII text into numbers. The text always ends in a line break."""

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import exact_inner_kernel, exact_kernel

BLANK, DATA, OTHER = 0, 1, 2
_TAB, _LF, _CR, _SPACE, _QUOTE, _HASH, _PLUS, _MINUS, _SLASH, _ZERO = 9, 10, 13, 32, 34, 35, 43, 45, 47, 48
_POWERS = 10.0 ** np.arange(23)  # all exact
_ONE = np.uint64(1)  # unsigned positions spare each access a test for a negative index


@exact_kernel
def count_lines(start: int, stop: int, text: Array, bounds: Array, counts: Array) -> None:
    for chunk in range(start, stop):
        part, total = text[bounds[chunk] : bounds[chunk + 1]], 1
        for i in range(len(part) - 1):
            total += int((part[i] == _LF) | ((part[i] == _CR) & (part[i + 1] != _LF)))
        counts[chunk] = total


@exact_kernel
def parse_lines(
    start: int, stop: int, text: Array, bounds: Array, first_lines: Array, marks: Array, axis_of: Array,
    points: Array, kinds: Array, fields: Array, offsets: Array,
) -> None:  # fmt: skip
    """Read the columns named in `axis_of` from every line.

    Marks: the separator, the decimal mark, the mark between thousands, and whether blanks alone separate.
    A line is DATA if all three are numbers or spell NaN or infinity, and OTHER if anything else is in their place.
    """
    separator, decimal, grouping, blanks_separate = marks[0], marks[1], marks[2], marks[3] == 1
    pad = _SPACE if separator == _TAB else _TAB
    for chunk in range(start, stop):
        i = np.uint64(bounds[chunk])
        for line in range(first_lines[chunk], first_lines[chunk + 1]):
            offsets[line] = i
            column = filled = found = 0
            while True:
                while text[i] == _SPACE or text[i] == pad:
                    i += _ONE
                if text[i] == _LF or text[i] == _CR:
                    break
                quoted = text[i] == _QUOTE
                i += np.uint64(quoted)
                axis, begin, valid, value = axis_of[min(column, len(axis_of) - 1)], i, False, 0.0
                if axis >= 0:
                    while quoted and text[i] == _SPACE:
                        i += _ONE
                    sign = 1.0 - 2 * (text[i] == _MINUS)
                    i += np.uint64((text[i] == _MINUS) | (text[i] == _PLUS))
                    mantissa = power = 0
                    while True:
                        if _is_digit(text[i]):
                            valid = True
                            if mantissa < 10**17:
                                mantissa = 10 * mantissa + _digit(text[i])
                            else:
                                power += 1
                        elif not (text[i] == grouping and valid and _three_digits(text, np.int64(i) + 1)):
                            break
                        i += _ONE
                    if text[i] == decimal and (quoted or decimal != separator):
                        i += _ONE
                        while _is_digit(text[i]):
                            valid = True
                            if mantissa < 10**17:
                                mantissa, power = 10 * mantissa + _digit(text[i]), power - 1
                            i += _ONE
                    if valid and (text[i] | 33) == 101:  # e, E, and Fortran's d and D
                        i += _ONE
                        exponent, direction, valid = 0, -1 if text[i] == _MINUS else 1, False
                        i += np.uint64((text[i] == _MINUS) | (text[i] == _PLUS))
                        while _is_digit(text[i]):
                            exponent, valid = min(10 * exponent + _digit(text[i]), 9999), True
                            i += _ONE
                        power += direction * exponent
                    if valid and mantissa < 2**53 and -23 < power <= 0:
                        value = sign * mantissa / _POWERS[-power]  # one rounding, so correctly rounded
                    elif valid:
                        value = sign * _scaled(mantissa, power)
                    elif _spells_missing(text, np.int64(i)):
                        value, valid = np.nan, True
                        i += np.uint64(3)
                while text[i] != _LF and text[i] != _CR:
                    blank = text[i] == _SPACE or text[i] == pad
                    if text[i] == _QUOTE if quoted else text[i] == separator or (blank and blanks_separate):
                        break
                    valid &= blank
                    i += _ONE
                filled = column + 1 if i > begin else filled
                if quoted:
                    valid &= text[i] == _QUOTE
                    i += np.uint64(text[i] == _QUOTE)
                if valid:
                    points[line, axis] = value
                    found += 1
                while text[i] == _SPACE or text[i] == pad:
                    i += _ONE
                i += np.uint64(text[i] == separator)
                column += 1
            i += _ONE
            if i < np.uint64(bounds[chunk + 1]) and text[i - _ONE] == _CR and text[i] == _LF:
                i += _ONE
            kinds[line] = DATA if found == 3 else OTHER if filled else BLANK
            fields[line] = min(filled, 255)


@exact_inner_kernel
def _digit(character: int) -> int:
    return int(np.int64(character)) - _ZERO


@exact_inner_kernel
def _is_digit(character: int) -> bool:
    return _ZERO <= character <= _ZERO + 9


@exact_inner_kernel
def _three_digits(text: Array, i: np.int64) -> bool:
    count = 0
    while _is_digit(text[i + count]):
        count += 1
    return count == 3


@exact_inner_kernel
def _spells_missing(text: Array, i: np.int64) -> bool:
    """Whether "nan" or "inf" stands here, in any case."""
    word = 0
    for k in range(3):
        if text[i + k] < 65:
            return False
        word = word * 256 + (int(text[i + k]) | 32)
    return word == 0x6E616E or word == 0x696E66


@exact_inner_kernel
def _scaled(mantissa: int, power: int) -> float:
    """mantissa · 10^power, to the last digit or so."""
    while mantissa and mantissa % 10 == 0:
        mantissa, power = mantissa // 10, power + 1
    value = float(mantissa)
    while power:
        step = min(abs(power), 22)
        value, power = (value * _POWERS[step], power - step) if power > 0 else (value / _POWERS[step], power + step)
    return value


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
                while _is_digit(text[i]):
                    value, digits, i = min(10 * value + _digit(text[i]), 10**15), digits + 1, i + 1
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
