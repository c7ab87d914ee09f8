"""Writing a sheet. Text is always written as text, so that a user's words never become a formula."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from rich.cells import cell_len

from schemas.words import Lang, phrases

_MOST_CHARACTERS = 32_767
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {"valign": "top"},
    "title": {"bold": True, "font_size": 14},
    "label": {"indent": 1},
    "head": {
        "bold": True,
        "text_wrap": True,
        "valign": "top",
        "align": "center",
        "bg_color": "#e3eef6",
        "bottom": 1,
    },
    "bold": {"bold": True},
    "wrapped": {"text_wrap": True, "valign": "top", "indent": 1},
    "large": {"num_format": "#,##0.0", "valign": "top"},
    "middling": {"num_format": "0.000", "valign": "top"},
    "tiny": {"num_format": "0.00E+00", "valign": "top"},
    "key": {"align": "right", "font_color": "#5b6770"},
    "shaded": {"bg_color": "#dfe3e6"},
    "input": {"font_color": "#0000ff", "bg_color": "#fffbe6", "num_format": "#,##0.0###"},
}


@dataclass(frozen=True)
class Formula:
    text: str
    value: float
    """What it gives, for programs that do not calculate."""


class Book:
    def __init__(self, workbook: Any, lang: Lang) -> None:
        self.workbook, self.lang = workbook, lang
        self.styles = {name: workbook.add_format(style) for name, style in _STYLES.items()}

    def say(self, key: str, **facts: Any) -> Any:
        """A phrase, or a list of them."""
        phrase = phrases("workbook", self.lang)[key]
        return phrase.format(**facts) if isinstance(phrase, str) else phrase

    def sheet(self, name: str, title: str, widths: Sequence[float]) -> "Sheet":
        worksheet = self.workbook.add_worksheet(name)
        worksheet.set_landscape()
        worksheet.fit_to_pages(1, 0)
        for column, width in enumerate(widths):
            worksheet.set_column(column, column, width)
        sheet = Sheet(self, worksheet, widths)
        sheet.put(0, 0, title, "title")
        return sheet


@dataclass(frozen=True)
class Sheet:
    book: Book
    worksheet: Any
    widths: Sequence[float]

    def put(self, row: int, column: int, value: Any, style: str | None = None) -> None:
        if style is None and isinstance(value, float | Formula):
            size = abs(value.value if isinstance(value, Formula) else value)
            style = "large" if size >= 100 else "tiny" if 0 < size < 0.01 else "middling"
        look = self.book.styles[style or "plain"]
        if isinstance(value, str):
            self.worksheet.write_string(row, column, value[:_MOST_CHARACTERS], look)
        elif isinstance(value, Formula):
            self.worksheet.write_formula(row, column, value.text, look, value.value)
        elif value is None:
            self.worksheet.write_blank(row, column, None, look)
        else:
            self.worksheet.write_number(row, column, value, look)

    def heads(self, row: int, heads: Sequence[str], column: int = 0) -> None:
        for offset, head in enumerate(heads):
            self.put(row, column + offset, head, "head")
        self._fit(row, heads, column)

    def _fit(self, row: int, cells: Sequence[Any], column: int = 0) -> None:
        """Not every program makes a row as high as its wrapped text."""
        texts = zip(cells, self.widths[column:], strict=False)
        lines = max(
            (cell_len(text) // (width - 2) + 1 for text, width in texts if isinstance(text, str)), default=1
        )
        if lines > 1:
            self.worksheet.set_row(row, min(15.5 * lines, 400))

    def table(self, row: int, heads: Sequence[str], rows: Iterable[Sequence[Any]]) -> int:
        """Gives the first row below it."""
        self.heads(row, heads)
        for cells in rows:
            row += 1
            for column, value in enumerate(cells):
                self.put(row, column, value, "wrapped" if isinstance(value, str) else None)
            self._fit(row, cells)
        return row + 1
