"""Tables 5 and 5.A–5.D of the UNFCCC's common reporting tables. Masses are in kt.

Each is its rows from row 10 on, by code, with the cells from column C on.
"""

from collections.abc import Sequence

import numpy as np

from schemas.tables.results import LandfillStreams
from schemas.vocabulary.categories import ENERGY
from schemas.vocabulary.ipcc import SITE_CLASSES
from wastegas.activity.parameters import Parameters
from wastegas.landfill.landfills import carbon_stored_t, ch4_potential_t
from wastegas.landfill.settings import STREAMS
from wastegas.methods.sector import CO2_PER_CARBON, N2O_PER_NITROGEN
from wastegas.workbook.cells import (
    NO_INPUT,
    NO_METHOD,
    NO_OTHER,
    NOT_OCCURRING,
    Cell,
    implied,
    key,
    recovery,
    times,
    total,
)
from wastegas.workbook.subject import Subject

Rows = dict[str, list[Cell]]
_SITE_ROWS = {
    "5.A.1.a": ("managed_anaerobic",),
    "5.A.1.b": ("semi_aerobic", "semi_aerobic_poorly_managed"),
    "5.A.1.c": ("aerated", "aerated_poorly_managed"),
    "5.A.2": ("unmanaged_deep", "unmanaged_shallow"),
    "5.A.3": ("uncategorised",),
}


def _added(*rows: Sequence[Cell]) -> list[Cell]:
    return [total(cells) for cells in zip(*rows, strict=True)]


def _kt(subject: Subject, method: str, *names: str) -> list[Cell]:
    """The first of `names` is the activity, or stands for it."""
    found = [subject.quantities.get((method, name)) for name in names]
    if not found[0]:
        return [NO_INPUT if found[0] is None else NOT_OCCURRING] * len(names)
    return [NO_METHOD if mass_t is None else mass_t / 1000 for mass_t in found]


def disposal(subject: Subject) -> Rows:
    """A stream's methane goes to its site classes by what their deposits generate."""
    if (deposits := subject.deposits) is None:
        return dict.fromkeys(("5.A.1", *_SITE_ROWS), [NO_INPUT] * 6)
    it, rows = deposits.landfills, subject.tables[LandfillStreams].filter(year=subject.year)
    per_t = (ch4_potential_t(1, 1, it.shares, it.doc, it.docf) * deposits.released()).sum(
        axis=1
    ) * it.ch4_share[-1]
    weights = it.sites * np.maximum(it.class_mcf, 1e-12)[:, None]
    anaerobic_t = (it.waste_t * it.mcf)[:, :, None] * weights / weights.sum(axis=2, keepdims=True)
    generated_t = (anaerobic_t * per_t[:, None, None]).sum(axis=0)
    fates = {(row["region_code"], row["stream"]): row for row in rows.to_dicts() if row["ch4_generated_t"]}
    emitted, recovered = (
        np.array(
            [
                [
                    r[name] / r["ch4_generated_t"] if (r := fates.get((leaf, s))) else 0
                    for leaf in deposits.leaves
                ]
                for s in STREAMS
            ]
        )
        for name in ("ch4_emitted_t", "ch4_recovered_t")
    )
    waste_t, flared = it.waste_t[-1, :, None] * it.sites[-1], recovered * it.flared_share[-1]
    masses_t = [
        waste_t,
        anaerobic_t[-1],
        *(generated_t * share[:, None] for share in (emitted, flared, recovered - flared)),
    ]
    dumping_unknown = rows.filter(region_code=subject.code, stream="dumped").is_empty()

    def row(classes: Sequence[str]) -> list[Cell]:
        chosen = [SITE_CLASSES.index(name) for name in classes]
        waste, anaerobic, ch4, to_flare, to_energy = (
            float(mass[:, chosen].sum()) / 1000 for mass in masses_t
        )
        if not waste and not generated_t[:, chosen].any():
            return [
                NO_INPUT if dumping_unknown and it.sites[-1, 1, chosen].any() else key("NO", "no_sites")
            ] * 6
        factor = implied(ch4 + to_flare + to_energy, waste)
        return [
            waste or NOT_OCCURRING,
            implied(anaerobic, waste),
            factor,
            ch4,
            recovery(to_flare),
            recovery(to_energy),
        ]

    managed = row([name for code, names in _SITE_ROWS.items() if code.startswith("5.A.1") for name in names])
    return {"5.A.1": [managed[0], None, *managed[2:]]} | {
        code: row(names) for code, names in _SITE_ROWS.items()
    }


def biological(subject: Subject) -> Rows:
    method, rows = "biological_treatment", Rows()
    composted, ch4, n2o, from_digestion = _kt(
        subject, method, "composted_dry_t", "ch4_emitted_t", "n2o_emitted_t", "ch4_digestion_t"
    )
    digested, digestion_ch4 = _kt(subject, method, "digested_dry_t", "ch4_digestion_t")
    if digested == NOT_OCCURRING and isinstance(composted, float):
        digested = digestion_ch4 = key("IE", "as_composted")
    net = key("IE", "net_of_recovery") if isinstance(digested, float) else digested
    for code, mass, gases, recovered in (
        ("5.B.1", composted, [total([ch4, times(from_digestion, -1)]), n2o], key("NA", "no_gas_collected")),
        ("5.B.2", digested, [digestion_ch4, key("NA", "negligible")], net),
    ):
        cells = [mass, *(implied(gas, mass, 1000) for gas in gases), *gases, recovered, recovered]
        rows |= {code: cells, f"{code}.a": cells, f"{code}.b": [key("NE", "municipal_only")] * 7}
    return rows


def _burnt(subject: Subject, method: str, indicator: str) -> tuple[list[Cell], list[Cell]]:
    """Mass, CO2, CH4 and N2O of the biogenic and the fossil part, which share the mass as the CO2."""
    mass, fossil, biogenic, *gases = _kt(
        subject, method, indicator, "co2_fossil_t", "co2_biogenic_t", "ch4_emitted_t", "n2o_emitted_t"
    )
    if isinstance(mass, float) and not isinstance(fossil, float):
        return [mass, biogenic, *gases], [None] * 4
    share = (
        fossil / (fossil + biogenic or 1) if isinstance(fossil, float) and isinstance(biogenic, float) else 0
    )
    one, other = (
        [times(mass, part), co2, *(times(gas, part) for gas in gases)]
        for co2, part in ((biogenic, 1 - share), (fossil, share))
    )
    return one, other


def _together(biogenic: list[Cell], fossil: list[Cell]) -> list[Cell]:
    """A parent leaves out biogenic CO2."""
    return _added([biogenic[0], None, *biogenic[2:]], fossil)


def burning(subject: Subject) -> Rows:
    municipal = _burnt(subject, "municipal_burning", "msw_incinerated")
    if subject.settings.section("municipal_burning").category == ENERGY:
        elsewhere: list[Cell] = [key("IE", "under_energy")] * 4
        municipal = elsewhere, elsewhere
    others = [
        _burnt(subject, f"{kind}_burning", f"{kind}_incinerated")
        for kind in ("hazardous", "medical", "sludge")
    ]
    open_burning: list[Cell] = [key("NE", "open_burning")] * 4
    rows = Rows()
    for code, (of_municipal, of_other) in {
        "5.C.1": (municipal, [_added(*part) for part in zip(*others, strict=True)]),
        "5.C.2": ([open_burning] * 2, [open_burning] * 2),
    }.items():
        parts = [_added(*pair) for pair in zip(of_municipal, of_other, strict=True)]
        rows[code] = _together(*parts)
        for i, letter in enumerate("ab"):
            rows |= {
                f"{code}.{letter}": parts[i],
                f"{code}.{letter}.i": of_municipal[i],
                f"{code}.{letter}.ii": of_other[i],
            }
    return {
        code: [mass, *(implied(gas, mass, 1000) for gas in gases), *gases]
        for code, (mass, *gases) in rows.items()
    }


def wastewater(subject: Subject) -> Rows:
    rows = Rows()
    domestic = _kt(subject, "domestic_n2o", "nitrogen_in_effluent_t", "n2o_plants_t", "n2o_effluent_t")
    for code, method, (nitrogen, *n2o) in (
        ("5.D.1", "ipcc_pathways", domestic),
        ("5.D.2", "industrial_wastewater", [NO_METHOD] * 3),
    ):
        organics, sludge, ch4, recovered = _kt(
            subject, method, "organics_t", "sludge_removed_t", "ch4_emitted_t", "ch4_recovered_t"
        )
        flared = (
            recovered
            if not isinstance(recovered, float)
            else key("IE", "all_for_energy")
            if recovered
            else recovery(0)
        )
        rows[code] = [
            organics,
            sludge or key("NE", "no_sludge"),
            nitrogen,
            implied(total([ch4, recovered]), organics),
            implied(total(n2o), nitrogen, 1 / N2O_PER_NITROGEN),
            ch4,
            n2o[0] or key("NE", "plants_not_counted"),
            n2o[1],
            flared,
            recovery(recovered) if isinstance(recovered, float) else recovered,
        ]
    return rows | {"5.D.3": [NO_OTHER] * 10}


def summary(subject: Subject, tables: dict[str, Rows]) -> Rows:
    """Table 5, from the four others. Memo items follow the total."""
    a, b, c, d = (tables[f"5.{letter}"] for letter in "ABCD")
    gases: Rows = {code: [None, a[code][3], None] for code in ("5.A.1", "5.A.2", "5.A.3")}
    gases |= {code: [None, *b[code][3:5]] for code in ("5.B.1", "5.B.2")}
    gases |= {code: c[code][4:] for code in ("5.C.1", "5.C.2")}
    gases |= {code: [None, cells[5], total(cells[6:8])] for code, cells in d.items()}
    rows = Rows()
    for parent in ("5.A", "5.B", "5.C", "5.D"):
        children = {code: cells for code, cells in gases.items() if code.startswith(parent)}
        rows |= {parent: _added(*children.values())} | children
    gwp = subject.settings.gwp_by_gas.values()

    def completed(cells: list[Cell]) -> list[Cell]:
        return [*cells, *[key("NE", "precursors")] * 4, total(map(times, cells, gwp))]

    rows = {"5": _added(*gases.values())} | rows | {"5.E": [NO_OTHER] * 3}
    stored: list[Cell] = [NO_INPUT] * 2
    if subject.deposits:
        by_year = carbon_stored_t(subject.deposits.landfills).sum(axis=(1, 2)) * CO2_PER_CARBON / 1000
        stored = [float(by_year.sum()), float(by_year[-1])]
    rows = {code: completed(cells) for code, cells in rows.items()}
    rows |= {"5.F": [], "5.F.1": stored[:1], "5.F.2": stored[1:], "5.F.3": [NO_METHOD]}
    if subject.settings.section("municipal_burning").category == ENERGY:
        biogenic, fossil = _burnt(subject, "municipal_burning", "msw_incinerated")
        rows |= {
            "energy": [],
            ENERGY: completed(_together(biogenic, fossil)[1:]),
            f"{ENERGY} biogenic": [biogenic[1]],
        }
    return rows


def reporting_tables(subject: Subject) -> dict[str, Rows]:
    tables = {
        "5.A": disposal(subject),
        "5.B": biological(subject),
        "5.C": burning(subject),
        "5.D": wastewater(subject),
    }
    return {"5": summary(subject, tables)} | tables


def wastewater_facts(subject: Subject) -> dict[str, Cell]:
    """The additional information beside table 5.D."""
    grid = Parameters(subject.settings, subject.settings.region_tree()).over(
        np.array([subject.year]), [subject.code]
    )
    edition = subject.settings.section("ipcc_pathways").edition.removeprefix("ipcc")

    def value(name: str) -> float:
        return float(grid[f"domestic_n2o.{name}"].item())

    eaten = value("consumed_share_2019") if edition == "2019" else 1
    return {
        "population": _kt(subject, "domestic_n2o", "population")[0],
        "protein": value("protein_g_per_person_day") * value("protein_factor") * eaten * 365 / 1000,
        "nitrogen_share": value("nitrogen_share"),
        "non_consumed": value(f"non_consumed_factor_{edition}"),
        "industrial": value("industrial_factor"),
        "plant_users": (edition == "2006" and 100 * value("plant_users_share_2006"))
        or key("NE", "plants_not_counted"),
    }
