import pytest

from wastegas.audit import changsha, gas_models
from wastegas.audit.figure import DIFFERS, MISPRINT


@pytest.mark.parametrize(
    ("study", "misprinted"),
    [
        (gas_models, {"1.867", ""}),
        (changsha, {"13.14", "1998.8", "108.8"}),
    ],
)
def test_every_figure_is_reproduced_or_a_known_misprint(study, misprinted):
    figures = study.figures()
    assert [figure for figure in figures if figure.verdict == DIFFERS] == []
    assert {figure.printed for figure in figures if figure.verdict == MISPRINT} == misprinted
