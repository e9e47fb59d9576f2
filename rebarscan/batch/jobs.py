"""A piece of work that can run in another process, and whose failure costs only itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rebarscan.errors import RebarScanError


@dataclass(frozen=True)
class Job:
    subject: str  # what a refusal names
    function: Callable[..., Any]
    arguments: tuple[Any, ...]

    def run(self, threads: int | None, on_compile: Callable[[], None]) -> Any:
        """The function's value, or its refusal."""
        from rebarscan._numerics.compiling import on_each_compile
        from rebarscan._numerics.threads import limited_threads

        try:
            with limited_threads(threads), on_each_compile(on_compile):
                return self.function(*self.arguments)
        except RebarScanError as error:
            return error
        except MemoryError:
            return self.failure("there is too little memory; use fewer --jobs or a larger --slice-step")
        except OSError as error:
            return self.failure(f"{error.filename or 'the system'}: {error.strerror or error}")
        except Exception as error:
            return self.failure(f"rebarscan failed on it, which is a bug; please report it: {error!r:.300}")

    def failure(self, cause: str) -> RebarScanError:
        return RebarScanError(f"{self.subject}: {cause}")
