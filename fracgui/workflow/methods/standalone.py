"""The methods that measure something themselves. A new one adds its package's name here.

`combined` reaches the others through this table alone.
"""

from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import Any

from fracgui.workflow.methods.common.method import Method


class MethodTable(Mapping[str, Method[Any]]):
    """Each method is imported when first asked for, which saves a map's command 70 ms."""

    def __init__(self, *packages: str) -> None:
        self._packages = packages

    def __getitem__(self, key: str) -> Method[Any]:
        if key not in self._packages:
            raise KeyError(key)
        method: Method[Any] = import_module(f"fracgui.workflow.methods.{key}").METHOD
        return method

    def __iter__(self) -> Iterator[str]:
        return iter(self._packages)

    def __len__(self) -> int:
        return len(self._packages)


STANDALONE = MethodTable("avoa", "contrasts", "layer", "vvaz", "rmo", "notch", "shear")
