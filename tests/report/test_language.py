import pytest

from schemas.vocabulary.indicators import BASES, INDICATORS
from schemas.vocabulary.ipcc import FRACTIONS
from schemas.words import phrases
from wastegas import load_settings
from wastegas.activity.data import made_from
from wastegas.activity.filling import FilledBy
from wastegas.inputs.starter import CIRCULAR
from wastegas.landfill.methane import SANITARY_ONLY
from wastegas.methods.declaration import METHODS
from wastegas.report.changes import signed
from wastegas.report.language import Language, digits, share
from wastegas.report.yearbook_tables import TABLES
from wastegas.uncertainty.sensitivity import REST


@pytest.mark.parametrize(
    ("lang", "quantity", "value", "text"),
    [
        ("zh", "ch4_emitted_t", 3_529_899, "353 万吨"),
        ("zh", "co2e_t", 134_510_000, "1.35 亿吨"),
        ("zh", "co2e_t", 98_840_000, "9,884 万吨"),
        ("zh", "ch4_emitted_t", 9_999, "9,999 吨"),
        ("zh", "biogas_m3", 1_576_000_000, "15.8 亿立方米"),
        ("en", "ch4_emitted_t", 3_529_899, "3.53 Mt"),
        ("en", "ch4_emitted_t", 84_400, "84.4 kt"),
        ("en", "biogas_m3", 1_576_000_000, "1.58 billion m³"),
        ("en", "ratio_gas_consumption", 0.173, "17.3%"),
        ("en", "ch4_emitted_t", 0, "0 t"),
    ],
)
def test_amounts_come_in_the_readers_units(lang, quantity, value, text):
    assert Language(lang).unit(quantity, [value]).amount(value).replace("\xa0", " ") == text


def test_rounding_never_turns_a_little_into_none_or_most_into_all():
    assert [digits(v) for v in (0.0000412, 9.996, 99.96, 1234.6)] == ["0.0000412", "10.0", "100", "1,235"]
    assert [share(v) for v in (0, 0.002, 0.347, 0.998, 1)] == ["0%", "<1%", "35%", ">99%", "100%"]
    assert [signed(v) for v in (0.1, -0.0357, 1e-7)] == ["+10.00%", "−3.57%", "<0.01%"]


def test_everything_that_a_release_can_name_has_a_phrase():
    settings = load_settings()
    drawn = [key for key, row in settings.parameters_with_ranges().items() if row.range_source]
    parts = {part for key in drawn for part in key.split(".")[1:] if not part.isdigit()}
    parts |= {*FRACTIONS, "inert", *settings.ipcc_pathways.urban, *settings.ipcc_pathways.rural, REST}
    wanted = {f"parameter.{part}" for part in parts}
    wanted |= {f"method.{name}" for name in METHODS}
    wanted |= {f"made.{way.name.lower()}" for way in FilledBy if way}
    wanted |= {f"table.{table.name}" for table in TABLES}
    filled = {series for method in METHODS.values() for series in method.fills if made_from(series)}
    wanted |= {f"series.{series}" for series in filled - set(INDICATORS)}
    wanted |= {f"basis.{basis}" for basis in BASES}
    wanted |= {f"scenario.{name}" for name in settings.scenarios}
    wanted |= {f"lever.{name}" for name in type(settings.baseline).model_fields if name != "enabled"}
    notes = [note for method in METHODS.values() for note in getattr(method, "notes", ())]
    wanted |= {f"note.{note}" for note in (CIRCULAR, SANITARY_ONLY, *notes)}
    assert wanted - phrases("report", "zh").keys() == set()
