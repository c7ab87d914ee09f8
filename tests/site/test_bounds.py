"""Every number that a site tool or a life-cycle case takes has the bounds of the possible."""

import pytest

from schemas.errors import WastegasError
from schemas.settings.lca_case import Case
from schemas.settings.site_prediction import Prediction
from schemas.settings.site_yield import YieldSettings
from wastegas.lca import assess
from wastegas.site import estimate_yield, model_parameters
from wastegas.site.models import MODELS


def numbers(schema, path=""):
    """Each number of a JSON schema, in tables, lists and unions too."""
    if isinstance(schema, dict) and schema.get("type") in ("number", "integer"):
        yield path, schema
    elif isinstance(schema, dict | list):
        for key, inner in schema.items() if isinstance(schema, dict) else enumerate(schema):
            yield from numbers(inner, f"{path}/{key}")


@pytest.mark.parametrize("section", [*(m.settings for m in MODELS.values()), YieldSettings, Prediction, Case])
def test_no_number_lacks_a_bound(section):
    found = dict(numbers(section.model_json_schema()))
    ends = ({"minimum", "exclusiveMinimum"}, {"maximum", "exclusiveMaximum"})
    assert len(found) > 5
    assert [path for path, schema in found.items() if not all(end & schema.keys() for end in ends)] == []


@pytest.mark.parametrize(
    ("tool", "settings"),
    [
        (lambda given: model_parameters("scholl_canyon", given), {"k": 5}),
        (lambda given: model_parameters("zero_order", given), {"d": 7300}),
        (lambda given: estimate_yield(None, given), {"ch4_m3_per_kg_cod": 350}),
        (lambda given: assess(None, given), {"waste.t_per_day": 3_000_000}),
        (lambda given: assess(None, given), {"power.grid_co2_kg_per_kwh": 600}),
    ],
)
def test_a_slip_of_unit_is_refused(tool, settings):
    with pytest.raises(WastegasError, match=next(iter(settings))):
        tool(settings)
