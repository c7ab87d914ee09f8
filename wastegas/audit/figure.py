"""One published figure, set beside what wastegas computes from the study's inputs."""

from dataclasses import dataclass

REPRODUCED = "reproduced"
MISPRINT = "misprint"
NOT_CHECKABLE = "not independently checkable"
DIFFERS = "differs"


@dataclass(frozen=True)
class Figure:
    """`printed` is the study's text, whose last digit sets the tolerance unless `tolerance` is given."""

    study: str
    name: str
    printed: str
    computed: float
    tolerance: float | None = None
    note: str = ""
    corrected: str | None = None
    """For a misprint: the right figure, worked out apart from wastegas. `note` gives the reason."""
    checkable: bool = True
    """False if an input was worked back from this very result, or is not printed."""

    @property
    def verdict(self) -> str:
        if self.corrected is not None:
            return MISPRINT if self._gives(self.corrected) and not self._gives(self.printed) else DIFFERS
        if not self._gives(self.printed):
            return DIFFERS
        return REPRODUCED if self.checkable else NOT_CHECKABLE

    def _gives(self, text: str) -> bool:
        rounding = 0.5 * 10.0 ** -len(text.partition(".")[2])
        return abs(self.computed - float(text)) <= (self.tolerance or rounding) * (1 + 1e-9)
