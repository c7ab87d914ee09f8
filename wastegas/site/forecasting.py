"""A landfill's gas year by year, by one model or by all."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from numpy.lib.stride_tricks import sliding_window_view

from schemas.errors import WastegasError, did_you_mean
from schemas.settings.site import Site, dotted, illustrative, in_force, parse_dotted
from schemas.settings.site_models import LandGem
from schemas.site_tables import Analysis, SiteGas, SiteSummary, build_analysis, parameter_table
from schemas.words import joined, say
from wastegas.landfill.decay import Array
from wastegas.site.batch import Outcome, Progress, each_site
from wastegas.site.models import MODELS, find_model, gas_by_year
from wastegas.site.records import Record, Records

_YEARS_SHOWN = 50
# The peak and the capacity are sought this long after the last deposit, whatever is shown.
_YEARS_SEARCHED = 200
_MOST_YEARS = 3000


def forecast(
    file: str | Path,
    model: str,
    settings: Mapping[str, Any] | None = None,
    until: int | None = None,
    *,
    site: str | None = None,
    progress: Progress | None = None,
) -> Analysis:
    """Gas, collection and power of each landfill whose deposits are in `file`, or of `site` alone.

    `model` is a model's name or "all". A setting goes to every model that has it, or, written as
    `scholl_canyon.k`, to that one. `until` defaults to 50 years after the last deposit.
    """
    chosen = _settings_by_model(model, settings)
    records = Records(file, "site", site=site)
    outcome = each_site(records.names, lambda name: _of_site(records.read(name), chosen, until), progress)
    inputs = {
        "file": Path(file).name,
        "model": model,
        "until": max(row["until"] for row in outcome.rows[SiteSummary]),
        "settings": dotted(settings),
        "data": outcome.data,
    }
    remarks = [*records.remarks, *outcome.remarks]
    if model == "all":
        for key in dotted(settings):
            if 0 < len(takers := [name for name in MODELS if _takes(name, key)]) < len(MODELS):
                remarks.append(say("site.applies_only", key=key, takers=joined(takers, "comma")))
    parameters = {name: in_force(p) for name, p in chosen.items()}
    return build_analysis("site", inputs, parameters, outcome.rows, [*remarks, *_cautions(chosen)])


def _of_site(record: Record, chosen: Mapping[str, Site], until: int | None) -> Outcome:
    waste_t = record.waste_t
    first, last = min(waste_t), max(waste_t)
    until = last + _YEARS_SHOWN if until is None else until
    if not first <= until <= first + _MOST_YEARS:
        raise WastegasError(say("site.bad_until", until=until, first=first, last=first + _MOST_YEARS))
    yearly, summary = [], []
    for name, p in chosen.items():
        gas = gas_by_year(name, p, waste_t, max(until, last + _YEARS_SEARCHED), record.schedules)
        summary.append({"model": name, **_summary(gas, first, until, p.plant_years)})
        for i, year in enumerate(range(first, until + 1)):
            quantities = {key: float(series[i]) for key, series in gas.items()}
            yearly.append({"model": name, "year": year, "waste_t": waste_t.get(year), **quantities})
    remarks = list(record.remarks)
    if "ch4_share" in record.schedules:
        remarks.append(say("site.share_from_file"))
    if until > last:
        remarks.append(say("site.closes", last=last))
    return Outcome({SiteGas: yearly, SiteSummary: summary}, record.as_rows(), remarks)


def model_parameters(model: str = "all", settings: Mapping[str, Any] | None = None) -> pl.DataFrame:
    """The parameters of a rate model, or of all, with their values, units and sources."""
    return parameter_table({name: p.parameters() for name, p in _settings_by_model(model, settings).items()})


def _settings_by_model(model: str, settings: Mapping[str, Any] | None) -> dict[str, Site]:
    given = dotted(settings)
    if model != "all":
        own = {key.removeprefix(f"{model}."): value for key, value in given.items()}
        return {model: parse_dotted(find_model(model).settings, own, model)}
    for key in given:
        if key.partition(".")[0] not in MODELS and not any(_takes(name, key) for name in MODELS):
            known = [*MODELS, *(field for m in MODELS.values() for field in m.settings.model_fields)]
            hint = did_you_mean(key.partition(".")[0], known) or say("site.remove_it")
            raise WastegasError(say("site.no_parameter", key=key, hint=hint))
    chosen: dict[str, Site] = {}
    for name in MODELS:
        shared = {key: value for key, value in given.items() if _takes(name, key)}
        scoped = {key: value for key, value in given.items() if key.partition(".")[0] == name}
        chosen |= _settings_by_model(name, shared | scoped)
    return chosen


def _takes(model: str, key: str) -> bool:
    name, dot, _ = key.partition(".")
    field = MODELS[model].settings.model_fields.get(name)
    return field is not None and (not dot or isinstance(field.default, dict))


def _summary(gas: Mapping[str, Array], first: int, until: int, plant_years: int) -> dict[str, Any]:
    peak = _first_maximum(gas["ch4_generated_t"])
    sustained_kw = sliding_window_view(gas["power_kw"], plant_years).min(axis=1)
    firm = _first_maximum(sustained_kw)
    return {
        "peak_year": first + peak if gas["ch4_generated_t"][peak] else None,
        "peak_ch4_t": gas["ch4_generated_t"][peak],
        "peak_ch4_m3": gas["ch4_generated_m3"][peak],
        "total_ch4_t": gas["ch4_generated_t"][: until - first + 1].sum(),
        "until": until,
        "peak_power_kw": gas["power_kw"].max(),
        "firm_power_kw": sustained_kw[firm],
        "firm_from_year": first + firm if sustained_kw[firm] else None,
    }


def _first_maximum(series: Array) -> int:
    """On a plateau, rounding must not pick the year."""
    return int(np.argmax(series >= series.max() * (1 - 1e-12)))


def _cautions(chosen: Mapping[str, Site]) -> Iterator[str]:
    if len(chosen) > 1:
        yield (say("site.own_defaults"))
    elif keys := illustrative(in_force(*chosen.values())):
        yield say("site.illustrative", keys=joined(keys, "comma"))
    if isinstance(p := chosen.get("landgem"), LandGem):
        total = p.k / 10 * np.exp(-p.k * p.first_section_age) / -np.expm1(-p.k / 10)
        yield (say("site.landgem", ch4_kg_per_m3=p.ch4_kg_per_m3, total=total))
    if "cdm_tool04" in chosen:
        yield (say("site.cdm_tool04"))
