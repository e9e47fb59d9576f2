"""Writes `rebarscan/cli/kernels.txt`: what an ordinary first run compiles, last first. `python -m tests.kernels`"""

import sys
from unittest.mock import patch

import rebarscan
from rebarscan.cli.compile_ahead import LIST
from tests.commands import ROOT


def listed():
    """Needs a new process, in which no kernel has been called."""
    import numba

    lines = {}

    def written(kind):
        is_array = isinstance(kind, numba.types.Array)
        return f"{kind.dtype}:{kind.ndim}:{kind.layout}{':fixed' * (not kind.mutable)}" if is_array else str(kind)

    def noting(dispatcher):
        compile_for, function = dispatcher.compile, dispatcher.py_func

        def compile(kinds):
            if not dispatcher.targetoptions.get("no_cpython_wrapper"):
                name = f"{function.__module__.removeprefix('rebarscan.')}.{function.__name__}"
                lines[" ".join([name, *map(written, kinds)])] = None
            return compile_for(kinds)

        dispatcher.compile = compile
        return dispatcher

    from rebarscan._numerics import caching, jit

    make = caching.dispatcher_of
    with patch.object(caching, "dispatcher_of", lambda *given: noting(make(*given))), jit.limited_threads(1):
        rebarscan.analyze(ROOT / "scans/simulated-hooked.asc")
        usual = list(lines)
        rebarscan.analyze(ROOT / "scans/simulated-straight.asc")
        rebarscan.analyze(ROOT / "scans/simulated-ribbed.asc")
    return "".join(f"{line}\n" for line in [*usual[::-1], *list(lines)[len(usual) :]])


if __name__ == "__main__":
    print(listed(), end="") if "--print" in sys.argv else LIST.write_text(listed(), "utf-8", newline="\n")
