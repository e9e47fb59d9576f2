"""Compiles kernels from the end of an analysis backwards, while the command itself works forwards.

`kernels.txt` lists them with their types. `python -m tests.kernels` writes it anew.
"""

import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from rebarscan._numerics.compiling import on_each_compile
from rebarscan.batch.process import collect_garbage_seldom, end_with

LIST = Path(__file__).with_name("kernels.txt")


def compile_ahead() -> None:
    for line in LIST.read_text("utf-8").splitlines():
        name, *arguments = line.split()
        module, _, function = name.rpartition(".")
        getattr(import_module(f"rebarscan.{module}"), function).dispatcher().compile(tuple(map(_type_of, arguments)))


def _type_of(written: str) -> Any:
    """Such as `int64`, or `float32:2:C` for an array, with `:fixed` after it if that cannot be written."""
    from numba import types

    element, *array = written.split(":")
    kind = types.boolean if element == "bool" else getattr(types, element)
    return types.Array(kind, int(array[0]), array[1], readonly="fixed" in array) if array else kind


if __name__ == "__main__":
    end_with(int(sys.argv[1]))
    collect_garbage_seldom()
    with on_each_compile(lambda: print(flush=True)):
        compile_ahead()
