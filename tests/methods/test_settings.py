import re
from pathlib import Path
from typing import get_args

import polars as pl
import pytest

from schemas.errors import WastegasError
from schemas.parameters import flatten, nest
from schemas.vocabulary.ipcc import FRACTIONS, SITE_CLASSES
from schemas.vocabulary.regions import Zone
from tests.making import BEIJING, NATION, compute, frame, series, settings
from wastegas.inputs.config import load_settings, parse_settings
from wastegas.methods.declaration import METHODS
from wastegas.wastewater.settings import Pathway

ZONES, PATHWAYS = get_args(Zone), get_args(Pathway)
# A small case in which every parameter has something to act on.
ROWS = [
    row
    for zone in ZONES
    for indicator, values in {
        "msw_landfilled": {2018: 500, 2020: 600},
        "msw_treated": {2020: 700},
        "msw_collected": {2020: 900},
        "ch4_recovered": {2018: 1},
        "population": {2018: 900, 2019: 950, 2020: 1000},
        "urban_population": {2019: 500, 2020: 600},
        "urban_sewage": {2019: 5000, 2020: 6000},
        "dry_sludge": {2020: 1},
        "domestic_cod": {2019: 30},
        "gas_consumption": {2020: 1e5},
        "msw_incinerated": {2020: 50},
        **{f"{kind}_incinerated": {2020: 5} for kind in ("hazardous", "medical", "sludge")},
        "industrial_cod": {2020: 50},
        "industrial_cod_discharged": {2020: 5},
    }.items()
    for row in series(zone, indicator, values)
]
LEVERS = {
    "growth_per_year": 0.01,
    "shift_to_incineration": 0.3,
    "food_diverted": 0.3,
    "gas_capture": 0.6,
    "cover_oxidation": 0.3,
}
RICH = {
    "regions": [{"code": zone, "name": zone, "parent": BEIJING, "climate_zone": zone} for zone in ZONES],
    "scenario_end_year": 2025,
    "scenarios.baseline": LEVERS | {"start_year": 2021, "target_year": 2023},
    "scenarios.growth.enabled": False,
    "scenarios.mitigation.enabled": False,
    "mass_balance.oxidation": 0.1,
    "ipcc_pathways.mcf.flowing_sewer": 0.01,
    "ipcc_fod": {"recovery_share": 0.2, "flared_share": 0.5, "sanitary": {"oxidation": 0.1}},
    "ipcc_fod.dumped.sites": dict.fromkeys(SITE_CLASSES, 1 / 8),
    "ipcc_pathways": {"urban": dict.fromkeys(PATHWAYS, 1 / 12), "recovery_share": {"deep_lagoon": 0.5}},
    "ipcc_fod.composition": {2000: dict.fromkeys((*FRACTIONS, "rubber"), 0.1) | {"inert": 0.2}},
    "ipcc_pathways.rural": {"sewer": 0.5, "latrine_family": 0.5},
    "biological_treatment.digested_share": 0.5,
    "industrial_wastewater.anaerobic_share": 0.5,
    "domestic_n2o": {"plant_users_share_2006": 0.5, "protein_g_per_person_day": 90},
    "filling": {"treated_share": {1990: 0.1}, "sewage_treated_share": 0.5},
}
OTHER_VALUE = {
    "gwp": "AR6",
    "mass_balance.yield_from": "formula",
    "ipcc_fod.preset": "ipcc2019",
    "ipcc_fod.form": "continuous",
    "ipcc_pathways.edition": "ipcc2019",
    "sludge_ratio.use_dry_sludge": False,
    "municipal_burning.category": "5.C",
    "uncertainty.seed": 2,
    "uncertainty.draws": 101,
}
# For a key: the settings that it needs, and the one method that is enough to show it.
ONLY_WITH = {
    r"mass_balance\.(mcf|doc|docf|ch4_share)": ({"mass_balance.yield_from": "formula"}, "mass_balance"),
    r"ipcc_pathways\.(septic_|plant_)": ({"ipcc_pathways.edition": "ipcc2019"}, "ipcc_pathways"),
    r"domestic_n2o\..*2019": ({"ipcc_pathways.edition": "ipcc2019"}, "domestic_n2o"),
    r"ipcc_fod\.default_plastics": ({}, "municipal_burning"),
    r"ipcc_fod\.(k|doc|docf|mcf|composition|dumped|zone_shares)": (
        {"scenario_end_year": 2020, "filling.first_year": 1978},
        "ipcc_fod",
    ),
    r"gas_uses\.|scenarios\.": ({}, "ipcc_fod"),
    r"uncertainty\.": ({"uncertainty.draws": 100, "scenario_end_year": 2020}, None),
    r"municipal_burning\.category": ({}, None),
    **{rf"{name}\.": ({}, name) for name in METHODS},
    "": ({}, None),
}


def figures(results):
    return {name: table.sort(pl.all()).rows() for name, table in results.items() if name != "findings"}


def test_every_setting_changes_some_output():
    """The quality thresholds act on findings, and have their own tests."""
    rows = frame(
        [
            *ROWS,
            (NATION, 2020, "msw_landfilled", 5000.0),
            ("tropical_wet", 2016, "msw_collected", 800.0),
            ("tropical_wet", 2016, "msw_treated", 700.0),
        ]
    )
    idle, before, rich = [], {}, settings(RICH).parameters()
    for key, row in rich.items():
        if key.startswith(("quality.", "scenarios.growth", "scenarios.mitigation")):
            continue
        pattern = next(pattern for pattern in ONLY_WITH if re.match(pattern, key))
        more, method = ONLY_WITH[pattern]
        # The step is small enough for shares still to sum to 1.
        value = (
            OTHER_VALUE[key]
            if key in OTHER_VALUE
            else row.value + 1
            if row.unit == "year"
            else (row.value or 0) * 0.997 or 0.003
        )
        value = 1.003 if row.bounds[0] == row.value == 1 else value
        table = key.rpartition(".")[0]
        whole = {name: it.value for name, it in rich.items() if name.rpartition(".")[0] == table}
        given = dict(flatten(nest(RICH | more))) | (whole if "zone_shares" in key else {}) | {key: value}
        if pattern not in before:
            before[pattern] = figures(compute(rows, RICH | more, method))
        if (
            figures(
                compute(
                    rows,
                    {k: v for k, v in given.items() if not any(o.startswith(f"{k}.") for o in given)},
                    method,
                )
            )
            == before[pattern]
        ):
            idle.append(key)
    # A lone share is the whole, whatever its last digit.
    assert idle == ["ipcc_fod.sanitary.sites.managed_anaerobic"]


def test_every_default_has_a_source_and_every_number_a_unit():
    for key, row in settings().parameters().items():
        assert row.source, key
        assert row.source != "set by the user", key
        assert row.unit or not isinstance(row.value, float), key
        assert row.low is None or row.low <= row.value <= row.high, key


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        (
            "[mass_balance]\nch4_m3_pert = 70",
            'unknown key "mass_balance.ch4_m3_pert". Did you mean "mass_balance.ch4_m3_per_t"',
        ),
        ("draws = 500", 'Did you mean "uncertainty.draws"'),
        ("[mass_balanse]", 'Did you mean "mass_balance"'),
        ("[scenarios.mine]\ngas_captur = 0.5", "gas_capture"),
        ("[ipcc_fod]\nrecovery_share = true", "ipcc_fod.recovery_share is true or false"),
        ("[ipcc_fod.doc]\nfood = true", "ipcc_fod.doc.food is true or false"),
        ("[[ipcc_fod]]", "Write it as [ipcc_fod]"),
        ("[scenarios.mine]\ngrowth_per_year = 7", "0.5, not 50"),
        ("[[quality.accept]]\nrule = 'jumps'\nreason = 'x'", 'Did you mean "jump"'),
        ("gwp = AR5", "not valid TOML"),
        ("[mass_balance]\nch4_m3_per_t = nan", "finite"),
        ("[mass_balance]\ndoc = 0.15", "has no effect while"),
        ("[ipcc_fod]\npreset = 'ipcc2020'", "'ipcc2019'"),
        ("[uncertainty.ranges]\n'ipcc_fod.doc.food' = [0.2, 0.3]", "must hold the value"),
        ("corrections = 'nowhere.csv'", "nowhere.csv"),
        ("[[regions]]\ncode = 'X'\nname = 'X'\nparent = '000000'", "beside the 31 provinces"),
        ("[[regions]]\ncode = '110000'\nname = 'X'\nparent = '河北'", "already that of 北京"),
        ("[[regions]]\ncode = 'X'\nname = 'X'\nparent = 'X'", "unknown or lies in it"),
    ],
)
def test_a_faulty_config_names_the_key_and_the_fix(toml, message):
    Path("wastegas.toml").write_text(toml, encoding="utf-8")
    with pytest.raises(WastegasError, match=re.escape(message)):
        load_settings().region_tree()


def test_tables_named_in_the_config_are_found_beside_it_and_faults_name_their_cell():
    Path("c").mkdir()
    Path("c/a.toml").write_text("regions = 'r.csv'\n[ipcc_fod]\noverrides = 'o.csv'", encoding="utf-8-sig")
    Path("c/r.csv").write_text("code,name,parent,climate_zone\n430100,长沙,湖南,\n", encoding="gb18030")
    Path("c/o.csv").write_text("region,year,parameter,value\n长沙,2010,k.food,0.3\n", encoding="utf-8")
    loaded = load_settings("c/a.toml")
    assert loaded.region_tree()["430100"].climate_zone == "temperate_wet"
    assert (loaded.ipcc_fod.overrides[0].value, loaded.ipcc_fod.overrides[0].to_year) == (0.3, 2010)
    Path("c/o.csv").write_text(
        "region,parameter,value\n长沙,k.food,0.3\n长沙,sanitary.mcf,80\n", encoding="utf-8"
    )
    with pytest.raises(WastegasError, match=r"o\.csv, A3: sanitary.mcf cannot be 80"):
        load_settings("c/a.toml")


def test_stored_settings_load_as_they_were():
    chosen = settings(RICH | {"ipcc_fod.preset": "wei2009"})
    assert parse_settings(chosen.deciding(), "stored") == chosen
