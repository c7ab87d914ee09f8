import pytest

from wastegas.audit import changsha, gas_models
from wastegas.audit.figure import DIFFERS, MISPRINT


@pytest.mark.parametrize(
    ("study", "misprinted"),
    [
        (gas_models, {"1.867", "1.000"}),
        (
            changsha,
            {"13.14", "50.9", "548", "898", "39.3", "1998.8", "42.1", "108.8"}
            | {"0.0017", "0.020", "0.016", "0.0044", "0.0032", "181.44", "0.18"},
        ),
    ],
)
def test_every_figure_is_reproduced_or_a_known_misprint(study, misprinted):
    figures = study.figures()
    assert [figure for figure in figures if figure.verdict == DIFFERS] == []
    assert {figure.printed for figure in figures if figure.verdict == MISPRINT} == misprinted
