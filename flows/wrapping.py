"""Fitting text to a terminal, in which a Chinese character takes two cells."""

import re

from rich.cells import cell_len

from schemas.errors import printable
from schemas.language import spoken

WIDTH = 80
_WIDE = "\u2e80-\u9fff\uff00-\uffef“”"
_OPENING, _CLOSING = "（“【《", "，。、；：？！）”】》"
_UNIT = r"(?:[万亿]?(?:吨|立方米|人)|[万亿年版条个项行%]|(?:[kM]?t|m3)\b)"
# What no line break may part: a command, a figure and its unit, a word or path, and the punctuation around.
_PIECE = (
    rf"\s*[{_OPENING}]*(?:`[^`]*`[^\s{_WIDE}]*|(?:第 )?[^\s{_WIDE}]*\d ?{_UNIT}[.,;:)]*(?![!-~])"
    rf"|[^\s{_WIDE}]\S*[/\\]\S*\.\w+|[^\s{_WIDE}]+|\S)[{_CLOSING}]*"
)


def wrapped(text: str, indent: int = 0, hanging: int = 0) -> list[str]:
    """In the run's language. A piece that is too long for any line stays whole, so that it can be copied."""
    lines = [" " * indent]
    for piece in re.findall(_PIECE, printable(spoken(text))):
        if lines[-1].strip() and cell_len(lines[-1] + piece) > WIDTH:
            lines.append(" " * (indent + hanging) + piece.lstrip())
        else:
            lines[-1] += piece
    return lines


def section(title: str, items: list[str]) -> list[str]:
    """After an empty line. A section without items is left out."""
    return ["", *wrapped(title), *(line for item in items for line in wrapped(item, 2, 2))] if items else []


def padded(text: str, width: int) -> str:
    return text + " " * (width - cell_len(text))
