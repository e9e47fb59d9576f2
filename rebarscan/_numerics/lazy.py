"""SciPy's modules, imported on first use. That takes a third of a second, which a run that reads no scan is spared."""

from importlib import import_module
from typing import TYPE_CHECKING, Any


class _Module:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, name: str) -> Any:
        setattr(self, name, found := getattr(import_module(self._name), name))
        return found


if TYPE_CHECKING:
    from scipy import linalg, ndimage
else:
    linalg, ndimage = map(_Module, ("scipy.linalg", "scipy.ndimage"))

__all__ = ["linalg", "ndimage"]
