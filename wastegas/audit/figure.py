"""One published figure, set beside what wastegas computes from the study's inputs."""

from dataclasses import dataclass

REPRODUCED = "reproduced"
MISPRINT = "misprint"
ROUNDING = "rounding"
OTHER_CHOICE = "a choice of the study"
NOT_CHECKABLE = "not independently checkable"
DIFFERS = "differs"


@dataclass(frozen=True)
class Figure:
    """`printed` is the study's text, whose last digit sets the tolerance unless `tolerance` is given."""

    study: str
    name: str
    printed: str
    """Empty for a formula."""
    computed: float
    tolerance: float | None = None
    note: str = ""
    corrected: str | None = None
    """Where ours is not the printed figure: ours, worked out apart from wastegas. `note` gives the reason."""
    cause: str = MISPRINT
    """Of that difference. A misprint is what the study's own inputs and method do not give."""
    checkable: bool = True
    """False if an input was worked back from this very result, or is not printed."""

    @property
    def verdict(self) -> str:
        if self.corrected is not None:
            return (
                self.cause
                if self._gives(self.corrected) and not (self.printed and self._gives(self.printed))
                else DIFFERS
            )
        if not self._gives(self.printed):
            return DIFFERS
        return REPRODUCED if self.checkable else NOT_CHECKABLE

    def _gives(self, text: str) -> bool:
        rounding = 0.5 * 10.0 ** -len(text.partition(".")[2])
        return abs(self.computed - float(text)) <= (self.tolerance or rounding) * (1 + 1e-9)
