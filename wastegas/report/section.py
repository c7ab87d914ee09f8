"""The parts that the page is made of. All their text is plain text."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

Spec = dict[str, Any]


@dataclass(frozen=True)
class Listing:
    """A table for reading."""

    heads: list[str]
    rows: list[list[str]]
    title: str = ""
    folded: bool = False


@dataclass(frozen=True)
class Chart:
    name: str
    """Names the saved file."""
    title: str
    spec: Spec
    """Vega-Lite, without a title or width."""
    caption: Sequence[str] = ()
    """What holds for this chart alone."""
    image_caption: Sequence[str] = ()
    """What the page says once elsewhere, and a saved image needs in order to stand alone."""
    columns: Sequence[str] = ()
    """The fields of its rows that the reader can open as a table."""


@dataclass(frozen=True)
class Section:
    name: str
    paragraphs: list[str]
    figures: list[list[Chart]] = field(default_factory=list)
    """They stand side by side. Each shows one of its charts, and has a selector if there are several."""
    listings: list[Listing] = field(default_factory=list)
    choices: list[dict[str, Any]] = field(default_factory=list)
    """What the reader can switch all its figures to: measures, each with a view for every year."""
    images: list[Chart] = field(default_factory=list)
    """What is saved in place of the charts of the same name, or beside them."""
