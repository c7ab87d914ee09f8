"""A cell of a reporting table: a figure, or notation keys with their reasons."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Keys:
    reasons: tuple[tuple[str, str], ...]
    """Each key, with the name of its reason among the phrases."""

    def __str__(self) -> str:
        return ",".join(sorted({key for key, _ in self.reasons}))


# None is a cell that the form leaves shaded.
Cell = float | Keys | None


def key(code: str, reason: str) -> Keys:
    return Keys(((code, reason),))


NO_INPUT, NO_METHOD = key("NE", "no_input"), key("NE", "no_method")
NOT_OCCURRING, NO_OTHER = key("NO", "not_occurring"), key("NO", "no_other")
NO_FACTOR = key("NA", "no_activity")


def total(cells: Iterable[Cell]) -> Cell:
    """The sum of the figures; if there are none, the keys."""
    given = [cell for cell in cells if cell is not None]
    if figures := [cell for cell in given if isinstance(cell, float)]:
        return sum(figures)
    reasons = [reason for cell in given if isinstance(cell, Keys) for reason in cell.reasons]
    return Keys(tuple(dict.fromkeys(reasons))) if reasons else None


def times(cell: Cell, factor: float) -> Cell:
    return cell * factor if isinstance(cell, float) else cell


def implied(emission: Cell, activity: Cell, scale: float = 1) -> Cell:
    if not isinstance(emission, float):
        return emission
    return emission / activity * scale if isinstance(activity, float) and activity else NO_FACTOR


def recovery(mass_kt: float) -> Cell:
    """The tables take it as a negative number. The IPCC counts none unless it is documented."""
    return -mass_kt if mass_kt else key("NO", "no_recovery")
