"""When the annual refresh falls due. Times are in UTC and carry no zone, as in the warehouse."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta

from schemas.places import config_path
from schemas.toml import parse_toml
from schemas.words import say

DEFAULT_DATE = "11-15"
TIMEZONE = "Asia/Shanghai"
_HOUR = 6
AHEAD_OF_UTC = timedelta(hours=8)


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def checked_date(text: str) -> str:
    with suppress(ValueError):
        if re.fullmatch(r"\d\d-\d\d", text) and date.fromisoformat(f"2001-{text}"):
            return text
    raise ValueError(say("settings.not_a_date"))


def cron(annual_date: str) -> str:
    month, day = map(int, annual_date.split("-"))
    return f"0 {_HOUR} {day} {month} *"


def due_after(moment: datetime, annual_date: str) -> datetime:
    dates = (
        datetime.fromisoformat(f"{moment.year + ahead}-{annual_date}T{_HOUR:02}") - AHEAD_OF_UTC
        for ahead in range(3)
    )
    return next(due for due in dates if due > moment)


def configured_date() -> str | None:
    """Read apart from the other settings, which a command that only lists releases need not wait for."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        if file := config_path():
            return checked_date(parse_toml(file.read_text(encoding="utf-8-sig"))["run"]["annual_date"])
    return None
