"""Methane per tonne of wet waste by five models (Huang, Peng and Yan 2006, equations 1 to 5)."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from schemas.errors import WastegasError
from schemas.settings.site import dotted, illustrative, in_force, parse_dotted
from schemas.settings.site_yield import G_PER_MOL, Material, YieldSettings
from schemas.site_tables import Analysis, SiteYield, build_analysis
from schemas.words import joined, say
from wastegas.landfill.decay import CH4_PER_CARBON
from wastegas.site.chemistry import CH4_G_PER_MOL, L_PER_MOL, buswell
from wastegas.site.composition import made_whole, read_composition

# The review's constants all rest on 22.4 L/mol, so these models use it and not 0.7174 kg/m3.
_CH4_KG_PER_M3 = CH4_G_PER_MOL / L_PER_MOL
_CARBON_KG_PER_M3 = G_PER_MOL["C"] / L_PER_MOL

Known = Mapping[str, float]
Gas = tuple[float, float]
"""Methane, and methane with CO2, in m3 per tonne."""


def estimate_yield(file: str | Path | None = None, settings: Mapping[str, Any] | None = None) -> Analysis:
    """The five yield models side by side, from a composition in `file` or from `settings`."""
    given = dotted(settings)
    shares = {key: value for key, value in given.items() if key.startswith("composition")}
    remarks: list[str] = []
    if file is not None:
        if shares:
            raise WastegasError(say("yield.two_compositions", name=Path(file).name))
        shares, remarks = read_composition(file)
        given |= {f"composition.{name}": share for name, share in shares.items()}
    elif shares:
        # What is no number, or far from a whole, is left for the settings to refuse in their own words.
        with suppress(TypeError, ValueError, WastegasError):
            shares, remarks = made_whole({key: float(str(it)) for key, it in shares.items()}, 1, "yield")
            given |= shares
    p = parse_dotted(YieldSettings, given, "yield")
    materials = [(share, _known(material)) for share, material in p.materials()]
    rows = [_row(name, p, materials) for name in _MODELS]
    if all("ch4_m3_per_t" not in row for row in rows):
        raise WastegasError(say("yield.no_inputs"))
    parameters = in_force(p)
    remarks = [*_on_yields(p, rows), *remarks]
    if keys := illustrative(parameters):
        remarks.append(say("yield.illustrative", keys=joined(keys, "comma")))
    inputs = {"file": Path(file).name if file else None, "settings": given}
    return build_analysis("yield", inputs, {"yield": parameters}, {SiteYield: rows}, remarks)


def _on_yields(p: YieldSettings, rows: list[dict[str, Any]]) -> Iterator[str]:
    yield say("yield.use_as_l0")
    yield say("yield.upper_limits")
    if not p.composition and "docf" not in p.model_fields_set and "ch4_m3_per_t" in rows[0]:
        yield (say("yield.lignin", docf=p.docf))
    yield (
        say(
            "yield.corrections",
            leachate_carbon=p.leachate_carbon,
            collection_efficiency=p.collection_efficiency,
            oxidation=p.oxidation,
        )
    )
    if cut := [
        row["model"] for row in rows if row.get("ch4_m3_per_t") and row.get("leachate_factor", 0) < 0.5
    ]:
        yield (say("yield.large_loss", cut=joined(cut, "comma")))


def _known(material: Material) -> dict[str, float]:
    """The material's properties, with those that its formula implies."""
    known = {name: value for name in Material.model_fields if (value := getattr(material, name)) is not None}
    if material.formula is None or material.organic_share is None:
        return known
    digestion = buswell(material.formula)
    known |= {"ch4_mol_per_kg": digestion.ch4_mol, "co2_mol_per_kg": digestion.co2_mol}
    known.setdefault("cod", digestion.cod_kg)
    known.setdefault("carbon", digestion.carbon_kg * material.organic_share)
    if material.water is not None:
        known.setdefault("doc", known["carbon"] * (1 - material.water))
    return known


def _organic_kg(m: Known) -> float:
    return 1000 * (1 - m["water"]) * m["organic_share"]


def _ipcc(p: YieldSettings, m: Known) -> Gas:
    ch4_m3 = 1000 * p.mcf * m["doc"] * p.docf * p.ch4_share * CH4_PER_CARBON / _CH4_KG_PER_M3
    return ch4_m3, ch4_m3 / p.ch4_share


def _buswell(_: YieldSettings, m: Known) -> Gas:
    m3_per_mol = _organic_kg(m) * L_PER_MOL / 1000
    return m["ch4_mol_per_kg"] * m3_per_mol, (m["ch4_mol_per_kg"] + m["co2_mol_per_kg"]) * m3_per_mol


def _cod(p: YieldSettings, m: Known) -> Gas:
    ch4_m3 = p.ch4_m3_per_kg_cod * _organic_kg(m) * m["cod"]
    # With a formula the carbon is known, and dividing by F could gasify more than there is.
    return ch4_m3, max(_buswell(p, m)[1], ch4_m3) if "formula" in m else ch4_m3 / p.ch4_share


def _biodegradable_carbon(p: YieldSettings, m: Known) -> Gas:
    gas_m3 = p.gas_m3_per_kg_carbon * 1000 * m["carbon"] * m["degradable_share"] * (1 - m["water"])
    return gas_m3 * p.ch4_share, gas_m3


def _volatile_solids(p: YieldSettings, m: Known) -> Gas:
    ch4_m3 = p.vs_ch4_l_per_kg_cod / 1000 * p.cod_kg_per_kg_vs * _organic_kg(m) * m["degradable_share"]
    return ch4_m3, ch4_m3 / p.ch4_share


_MODELS: dict[str, tuple[Callable[[YieldSettings, Known], Gas], tuple[str, ...]]] = {
    "ipcc": (_ipcc, ("doc",)),
    "buswell": (_buswell, ("formula", "water")),
    "cod": (_cod, ("cod", "water", "organic_share")),
    "biodegradable_carbon": (_biodegradable_carbon, ("carbon", "water", "degradable_share")),
    "volatile_solids": (_volatile_solids, ("water", "organic_share", "degradable_share")),
}


def _row(name: str, p: YieldSettings, materials: list[tuple[float, dict[str, float]]]) -> dict[str, Any]:
    model, needs = _MODELS[name]
    if missing := [key for key in needs if any(key not in known for _, known in materials)]:
        return {"model": name, "note": say("yield.needs", missing=joined(missing, "comma"))}
    ch4_m3, gas_m3 = (sum((share * model(p, m)[i] for share, m in materials), 0.0) for i in (0, 1))
    row = {
        "model": name,
        "ch4_t_per_t": ch4_m3 * _CH4_KG_PER_M3 / 1000,
        "ch4_m3_per_t": ch4_m3,
        "gas_m3_per_t": gas_m3,
    }
    carbon_t = gas_m3 * _CARBON_KG_PER_M3 / 1000
    # A loss that equals the carbon but for rounding would show as a yield of 0.
    if p.leachate_carbon and p.leachate_carbon > carbon_t * (1 - 1e-3):
        note = say("yield.all_lost", carbon_t=carbon_t)
        return row | {"note": note}
    factor = 1 - p.leachate_carbon / carbon_t if carbon_t else 1
    return row | {
        "leachate_factor": factor,
        "ch4_generated_m3_per_t": ch4_m3 * factor,
        "ch4_collected_m3_per_t": ch4_m3 * factor * p.collection_efficiency,
        "ch4_emitted_m3_per_t": ch4_m3 * factor * (1 - p.collection_efficiency) * (1 - p.oxidation),
    }
