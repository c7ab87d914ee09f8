"""The parts that the page is made of. All their text is plain text."""

from dataclasses import dataclass, field
from typing import Any

Spec = dict[str, Any]


@dataclass(frozen=True)
class Listing:
    """A table for reading."""

    heads: list[str]
    rows: list[list[str]]
    title: str = ""


@dataclass(frozen=True)
class Chart:
    name: str
    """Names the saved file."""
    title: str
    caption: list[str]
    """Short lines that a saved image needs in order to stand alone."""
    spec: Spec
    """Vega-Lite, without a title or width."""
    figures: Listing | None = None
    half: bool = False
    """It may share a row with another."""


@dataclass(frozen=True)
class Section:
    name: str
    paragraphs: list[str]
    charts: list[Chart] = field(default_factory=list)
    listings: list[Listing] = field(default_factory=list)
    choices: list[dict[str, Any]] = field(default_factory=list)
    """What the reader can switch the charts to: measures, each with a view for every year."""
