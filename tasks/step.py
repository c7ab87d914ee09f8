"""How a step is run. Steps are plain functions, so that a direct run need not import Prefect."""

from collections.abc import Callable
from typing import ParamSpec, Protocol, TypeVar

P = ParamSpec("P")
R = TypeVar("R")


class Step(Protocol):
    def __call__(self, function: Callable[P, R], name: str = "", /) -> Callable[P, R]: ...


def directly(function: Callable[P, R], _name: str = "", /) -> Callable[P, R]:
    return function
