"""Everything that first-order decay needs, as arrays by year and region, and the methane that follows."""

from dataclasses import dataclass
from typing import Any, Self, get_args

import numpy as np
from numpy.typing import NDArray

from schemas.vocabulary.ipcc import FRACTIONS, SITE_CLASSES, Component
from schemas.vocabulary.regions import Zone
from wastegas.activity.filling import FilledBy
from wastegas.activity.frames import core, of_columns, stack
from wastegas.activity.parameters import ParameterGrid
from wastegas.activity.series import Matrix
from wastegas.landfill.decay import CH4_PER_CARBON, Form, decay_by_year
from wastegas.landfill.settings import STREAMS
from wastegas.methods.arithmetic import Value

SANITARY, DUMPED = 0, 1
ZONES: tuple[Zone, ...] = get_args(Zone)
COMPONENTS: tuple[str, ...] = get_args(Component)
DEGRADABLE = slice(len(FRACTIONS))


@dataclass(frozen=True)
class Landfills:
    """Every array has the year first and the region last. Between them stand the axes named."""

    waste_t: Matrix
    """stream"""
    filled_by: NDArray[np.int8]
    """stream"""
    composition: Matrix
    """component, the degradable fractions first"""
    kept: Matrix
    """fraction: what diversion leaves of it"""
    doc: Matrix
    """fraction"""
    docf: Matrix
    """fraction"""
    k: Matrix
    """fraction"""
    zone: NDArray[np.int_]
    sites: Matrix
    """stream, site class"""
    class_mcf: Matrix
    """site class"""
    mcf: Matrix
    """stream"""
    oxidation: Matrix
    """stream"""
    delay_months: Matrix
    ch4_share: Matrix
    recovery_share: Matrix
    recovered_t: Matrix
    """NaN where the share applies"""
    metered: NDArray[np.bool_]
    """The mass is the region's own, and no share of a total"""
    flared_share: Matrix
    flare_efficiency: Matrix

    def __getitem__(self, index: Any) -> Self:
        return type(self)(**{name: array[index] for name, array in vars(self).items()})

    def of_leaves(self, leaves: list[int]) -> Self:
        return type(self)(**{name: of_columns(array, leaves) for name, array in vars(self).items()})

    @property
    def filled(self) -> NDArray[np.bool_]:
        return self.filled_by >= FilledBy.SHARED_FROM_TOTAL

    @property
    def shares(self) -> Matrix:
        """Of the waste, by year and fraction, after diversion."""
        return np.broadcast_to(core(self.composition[:, DEGRADABLE]) * core(self.kept), self.kept.shape)

    @property
    def slip(self) -> Matrix:
        return np.asarray(self.flared_share * (1 - self.flare_efficiency))


def ch4_potential_t(waste_t: Value, mcf: Value, share: Value, doc: Value, docf: Value) -> Value:
    """The methane that a deposit would give in the end, were all its gas methane."""
    return (waste_t * mcf) * (share * doc * docf * CH4_PER_CARBON)


def generated_t(landfills: Landfills, form: Form) -> Matrix:
    """Methane by year, stream, fraction and region. Each deposit keeps the MCF of its own year."""
    it = landfills
    deposits = (
        ch4_potential_t(waste_t[:, None], mcf[:, None], *of_fractions)
        for waste_t, mcf, *of_fractions in zip(it.waste_t, it.mcf, it.shares, it.doc, it.docf, strict=True)
    )
    decomposed_t = np.empty((*it.waste_t.shape[:2], *it.k.shape[1:]))
    for year, mass_t in enumerate(decay_by_year(zip(deposits, it.k, it.delay_months, strict=True), form)):
        decomposed_t[year] = mass_t * it.ch4_share[year]
    return decomposed_t


def zone_numbers(grid: ParameterGrid, zones: list[Zone]) -> NDArray[np.int_]:
    return grid.overridden("ipcc_fod.climate_zone", np.array([ZONES.index(zone) for zone in zones])).astype(
        int
    )


def carbon_stored_t(it: Landfills) -> Matrix:
    """By year, stream and region: the carbon of a deposit that never decomposes (IPCC equation 3A1.19)."""
    return np.asarray(it.waste_t * it.mcf * (it.shares * it.doc * (1 - it.docf)).sum(axis=1, keepdims=True))


def lay_out(
    waste_t: Matrix, filled_by: NDArray[np.int8], grid: ParameterGrid, zones: list[Zone]
) -> Landfills:
    """`waste_t` and `filled_by` are by year, stream and region."""

    def table(key: str, names: tuple[str, ...]) -> Matrix:
        return stack([grid[f"ipcc_fod.{key.format(name)}"] for name in names])

    def shares(key: str, names: tuple[str, ...]) -> Matrix:
        given = table(key, names)
        return np.broadcast_to(core(given) / core(given).sum(axis=1, keepdims=True), given.shape)

    zone = zone_numbers(grid, zones)
    k = [
        grid.overridden(
            f"ipcc_fod.k.{f}",
            np.choose(zone, [grid[f"ipcc_fod.k.{z}.{f}"] for z in ZONES]),
            "ipcc_fod.climate_zone",
        )
        for f in FRACTIONS
    ]
    sites, class_mcf = (
        [shares(f"{stream}.sites.{{}}", SITE_CLASSES) for stream in STREAMS],
        table("mcf.{}", SITE_CLASSES),
    )
    mcf = [
        grid.overridden(
            f"ipcc_fod.{stream}.mcf", (core(its) * core(class_mcf)).sum(axis=1), f"ipcc_fod.{stream}.sites"
        )
        for stream, its in zip(STREAMS, sites, strict=True)
    ]
    plain = ("delay_months", "ch4_share", "recovery_share", "flared_share", "flare_efficiency")
    return Landfills(
        waste_t=waste_t,
        filled_by=filled_by,
        composition=shares("composition.{}", COMPONENTS),
        kept=np.broadcast_to(1.0, (len(grid.years), len(FRACTIONS), len(grid.codes))),
        doc=table("doc.{}", FRACTIONS),
        docf=table("docf.{}", FRACTIONS),
        k=np.stack(k, axis=1),
        zone=zone,
        sites=stack(sites),
        class_mcf=class_mcf,
        mcf=stack(mcf),
        oxidation=table("{}.oxidation", STREAMS),
        recovered_t=np.broadcast_to(np.nan, zone.shape),
        metered=np.zeros(zone.shape, dtype=bool),
        **{name: grid[f"ipcc_fod.{name}"] for name in plain},
    )
