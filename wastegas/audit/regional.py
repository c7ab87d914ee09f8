"""The figures of the three studies that work from yearbook data."""

from collections.abc import Iterator
from dataclasses import replace
from importlib.resources import files
from math import nan
from typing import Any

import polars as pl

from schemas.parameters import nest
from schemas.settings import Settings
from schemas.table import Table
from schemas.tables.results import LandfillMethane, SubstitutionRatios, WastewaterBiogas
from schemas.vocabulary.literature import LANDFILL_GAS_STUDY, WEI, XU
from schemas.vocabulary.regions import NATION
from wastegas.audit.figure import OTHER_CHOICE, ROUNDING, Figure
from wastegas.inputs.config import parse_settings
from wastegas.inputs.starter import WORKED_BACK
from wastegas.landfill.decay import decomposed
from wastegas.landfill.gas_uses import per_tonne
from wastegas.landfill.ipcc_fod import DecayEstimate
from wastegas.landfill.landfills import generated_t
from wastegas.landfill.mass_balance import ch4_t_per_t
from wastegas.methods.arithmetic import Loads
from wastegas.notebook import compute, results
from wastegas.site.chemistry import CH4_G_PER_MOL, L_PER_MOL, buswell
from wastegas.wastewater.biogas import sludge_ratio

_WAN, _YI = 1e4, 1e8
_YEARS = range(2005, 2010)
_GUANGDONG = "440000"
_CIRCULAR = "Its starter input was worked back from this result. Give the yearbook's table to check it."


def _settings(changes: dict[str, Any]) -> Settings:
    return parse_settings(nest(changes))


class Studies:
    """The results of one set of observations, under the studies' own settings."""

    def __init__(self, observations: pl.DataFrame) -> None:
        self._observations = observations
        self._settings = _settings(
            {"gwp": "SAR", "ipcc_fod.preset": "wei2009", "sludge_ratio.use_dry_sludge": False}
            # Wei et al. carry one split of the waste back through the years.
            | {"filling": {"first_year": 1978, "treated_share": {2100: 1}, "landfilled_share": {2100: 1}}}
        )
        self._regions = self._settings.region_tree()
        data, self._estimates = compute(observations, self._settings)
        self._tables = results(data, self._estimates).tables

    def figures(self) -> list[Figure]:
        return [
            *self._yields(),
            *self._totals(),
            *self._provinces(),
            *self._sewage(),
            *self._decay(),
            *self._uses(),
        ]

    def _value(
        self, table: type[Table], column: str, method: str, year: int, region: str = NATION, **more: str
    ) -> float:
        found = self._tables[table].filter(region_code=region, year=year, method=method, **more)
        return float(found[column].item()) if found.height else nan

    def _landfill(self, year: int, column: str = "ch4_generated_m3") -> float:
        return self._value(LandfillMethane, column, "mass_balance", year)

    def _percent(self, year: int, region: str, basis: str) -> float:
        return 100 * self._value(SubstitutionRatios, "ratio", "mass_balance", year, region, basis=basis)

    def _circular_if(self, origin: str, *where: pl.Expr, **key: Any) -> dict[str, Any]:
        circular = self._observations.filter(*where, origin=origin, **key).height
        return {"checkable": False, "note": _CIRCULAR} if circular else {}

    def _table_4_inputs(self, *where: pl.Expr, **key: Any) -> dict[str, Any]:
        provinces = pl.col("region_code") != NATION
        return self._circular_if("study_table", provinces, *where, indicator="msw_landfilled", **key)

    def _yields(self) -> Iterator[Figure]:
        def formula(doc: float) -> float:
            return ch4_t_per_t(
                _settings({"mass_balance.yield_from": "formula", "mass_balance.doc": doc}).section(
                    "mass_balance"
                )
            )

        study, m3_per_t = LANDFILL_GAS_STUDY, 1000 / self._settings.section("mass_balance").ch4_kg_per_m3
        note = "Equation 2 leaves DOC out, but the result includes it."
        yield Figure(study, "Yield at 9 % DOC (t/t)", "0.0462", formula(0.09), note=note)
        note = "0.0462 t is 64.7 m3. The study goes on with a round 60."
        yield Figure(
            study, "Yield at 9 % DOC (m3/t)", "60", formula(0.09) * m3_per_t, None, note, "64.7", ROUNDING
        )
        yield Figure(study, "Yield at 15 % DOC (t/t)", "0.077", formula(0.15))
        yield Figure(study, "Yield at 15 % DOC (m3/t)", "107.8", formula(0.15) * m3_per_t)
        mol_per_kg = buswell("C6H10O4").ch4_mol * 0.7 * (1 - 0.4)
        yield Figure(study, "Yield of C6H10O4 (t/t)", "0.15", mol_per_kg * CH4_G_PER_MOL / 1000)
        note = "It rounds 2.877 kmol to 2.88."
        yield Figure(study, "Yield of C6H10O4 (m3/t)", "209.7", mol_per_kg * L_PER_MOL, 0.35, note)

    def _totals(self) -> Iterator[Figure]:
        study = LANDFILL_GAS_STUDY
        totals = ("411426.6", "384492.0", "457960.8", "505440.6", "533916.6")
        for year, printed in zip(_YEARS, totals, strict=True):
            yield Figure(study, f"Methane of China, {year} (万 m3)", printed, self._landfill(year) / _WAN)
        for year, printed in zip(_YEARS, ("52.13", "37.71", "32.14", "29.90", "30.25"), strict=True):
            percent = self._percent(year, NATION, "household_gas_consumption")
            yield Figure(study, f"Against household gas, {year} (%)", printed, percent, 0.01)
        rise = self._landfill(2009) / self._landfill(2005)
        yield Figure(study, "Growth, 2005–2009 (%)", "30", 100 * (rise - 1))
        yield Figure(study, "Growth a year (%)", "6.8", 100 * (rise**0.25 - 1), 0.1, "Printed as about 6.8.")
        power = self._landfill(2009, "power_kwh") / _YI
        yield Figure(study, "Power, 2009 (亿 kWh)", "200", power, 10, "Printed as about 200.")
        co2e = self._landfill(2009, "co2e_t") / 1e6
        note = "Printed as over 90; its own GWP of 21 gives 80.1."
        yield Figure(study, "CO2e, 2009 (Mt)", "90", co2e, corrected="80.1", note=note)

    def _provinces(self) -> Iterator[Figure]:
        study, regions = LANDFILL_GAS_STUDY, self._regions
        text = files("wastegas.data").joinpath("published_landfill_methane.csv").read_bytes()
        # The study prints 0 where the yearbook has a blank.
        printed = pl.read_csv(text, schema_overrides={"region_code": pl.String}).filter(
            pl.col("ch4_1e4_m3") > 0
        )
        ours = self._tables[LandfillMethane].filter(
            pl.col("region_code").is_in(regions.parts(NATION)), method="mass_balance"
        )
        for year in _YEARS:
            cells = printed.filter(pl.col("region_code") != NATION, year=year).join(
                ours, ["region_code", "year"], "left"
            )
            matching = cells.filter(
                (pl.col("ch4_generated_m3") / _WAN - pl.col("ch4_1e4_m3")).abs() <= 0.05
            ).height
            name = f"Table 4, {year}: provinces that match to the last digit"
            yield Figure(study, name, str(cells.height), matching, **self._table_4_inputs(year=year))
        total = float(ours.filter(year=2006)["ch4_generated_m3"].sum()) / _WAN
        note = "The row prints the national total; the provinces above it sum to less."
        yield Figure(
            study,
            "Table 4, 2006: sum (万 m3)",
            "384492.0",
            total,
            corrected="384486.0",
            note=note,
            cause=OTHER_CHOICE,
        )

        inputs, last = self._table_4_inputs(year=2009), ours.filter(year=2009)
        for code, figure in (("450000", "92.86"), ("360000", "55.47")):
            name = f"{regions[code].name_en} against its gas, 2009 (%)"
            yield Figure(study, name, figure, self._percent(2009, code, "gas_consumption"), **inputs)
        over = {code for code in regions.parts(NATION) if self._percent(2009, code, "gas_consumption") > 20}
        named = {"450000", "360000", "520000", "530000", "430000"}
        name = "Over 20 %: Guangxi, Jiangxi, Guizhou, Yunnan and Hunan, less any other"
        yield Figure(study, name, "5", len(over & named) - len(over - named), **inputs)
        top = set(last.filter(pl.col("ch4_generated_m3") > 3 * _YI)["region_code"])
        named = {_GUANGDONG, "370000", "110000"}
        name = "Over 3 亿 m3 in 2009: Guangdong, Shandong and Beijing, less any other"
        yield Figure(study, name, "3", len(top & named) - len(top - named), **inputs)
        east, centre, west = (
            sum(
                row["ch4_generated_m3"] for row in last.to_dicts() if regions[row["region_code"]].belt == belt
            )
            for belt in ("east", "centre", "west")
        )
        yield Figure(
            study,
            "Falling steps from east to centre to west",
            "2",
            (east > centre) + (centre > west),
            **inputs,
        )

    def _sewage(self) -> Iterator[Figure]:
        def biogas(method: str, year: int, region: str = NATION) -> float:
            return self._value(WastewaterBiogas, "biogas_m3", method, year, region) / _YI

        note = "Within 0.05 %. It needs the population as printed before the 2020 census."
        for name, printed, column, scale in (
            ("Methane, 2017 (万 t)", "729.8", "ch4_t", _WAN),
            ("Methane, 2017 (亿 m3)", "101.72", "ch4_m3", _YI),
            ("Biogas, 2017 (亿 m3)", "181.65", "biogas_m3", _YI),
        ):
            computed = self._value(WastewaterBiogas, column, "population_bod", 2017) / scale
            yield Figure(XU, f"By population: {name}", printed, computed, float(printed) * 5e-4, note)
        for code, printed in ((_GUANGDONG, "14.61"), ("370000", "13.09"), ("410000", "12.5")):
            name = f"By population: {self._regions[code].name_en} (亿 m3)"
            yield Figure(XU, name, printed, biogas("population_bod", 2017, code))

        own = self._settings.section("sludge_ratio")
        biogas_m3_per_t = sludge_ratio(Loads({"dry_sludge": 1.0, "urban_sewage": nan}, {}), own)["biogas_m3"]
        note = "The sludge's 94 % is taken as its water."
        yield Figure(
            XU,
            "Sewage for 1 m3 of biogas (m3)",
            "31.25",
            1 / (own.dry_solids_t_per_m3 * biogas_m3_per_t),
            note=note,
        )
        yield Figure(XU, "By sludge: 2009 (亿 m3)", "11.88", biogas("sludge_ratio", 2009))
        national, guangdong = (
            self._circular_if(WORKED_BACK, region_code=code) for code in (NATION, _GUANGDONG)
        )
        yield Figure(XU, "By sludge: 2017 (亿 m3)", "15.76", biogas("sludge_ratio", 2017), **national)
        yield Figure(
            XU, "By sludge: Guangdong (亿 m3)", "2.28", biogas("sludge_ratio", 2017, _GUANGDONG), **guangdong
        )
        note = "The abstract, the conclusion and the ratio of the methods all give 15.76."
        yield Figure(
            XU,
            "By sludge: section 2.1.2 (亿 m3)",
            "13.68",
            biogas("sludge_ratio", 2017),
            corrected="15.76",
            note=note,
        )
        ratio = biogas("population_bod", 2017) / biogas("sludge_ratio", 2017)
        yield Figure(XU, "Ratio of the two methods", "11.5", ratio, **national)

    def _decay(self) -> Iterator[Figure]:
        own = self._settings.section("ipcc_fod")
        m3_per_t = 1000 / own.ch4_kg_per_m3
        emitted_m3 = self._value(LandfillMethane, "ch4_emitted_t", "ipcc_fod", 2008) * m3_per_t
        note = "The study does not print all its inputs, so agreement within 30 % is all that can be asked."
        yield Figure(WEI, "Methane emitted, 2008 (亿 m3)", "50", emitted_m3 / _YI, 15, note, checkable=False)
        history = next(it.history for it in self._estimates if isinstance(it, DecayEstimate))
        of_2008 = history.landfills.waste_t * (history.grid.years == 2008)[:, None, None]
        life_t = generated_t(replace(history.landfills, waste_t=of_2008), own.form).sum() / of_2008.sum()
        note = "Printed as 30–70, for inputs not all given. Computed for the waste of 2008, up to 2060."
        yield Figure(WEI, "Methane from a tonne (m3/t)", "50", life_t * m3_per_t, 20, note, checkable=False)
        first_year, note = (
            float(decomposed([1.0], 0.1, 6, "continuous")[0]),
            'Its c lacks a "1 −" and goes negative.',
        )
        yield Figure(
            WEI, "Equation 3: c at k = 0.1, Δ = 0.5", "", first_year, corrected="0.012294", note=note
        )
        k = self._settings.parameters()["ipcc_fod.k.temperate_dry.food"].low or nan
        note = "Table 2 repeats the tropical wet column under all four zones."
        yield Figure(WEI, "Table 2: least k of food, temperate dry", "0.17", k, corrected="0.05", note=note)

    def _uses(self) -> Iterator[Figure]:
        decay = self._settings.section("ipcc_fod")
        ch4_t = decay.ch4_share * decay.ch4_kg_per_m3 / 1000
        settings = _settings(
            {"gwp": "SAR", "gas_uses.power_subsidy_cny_per_kwh": 0, "gas_uses.natural_gas_co2_kg_per_gj": 0}
        )
        uses = per_tonne(0, settings.gas_uses, settings.energy, decay, settings.gwp_ch4)
        power = {name: ch4_t * value for name, value in uses["power"].items()}
        note = "Per m3 of landfill gas, half of it methane."
        yield Figure(WEI, "Power sold at ¥0.3/kWh (¥/m3)", "0.5", power["sales_cny"], note=note)
        yield Figure(WEI, "Carbon credits at $10/t (¥/m3)", "0.5", power["carbon_credits_cny"], note=note)
