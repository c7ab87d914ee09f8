"""Laying the settings, and their overrides by region and year, out as a Case."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from schemas.errors import WastegasError
from schemas.landfill_settings import STREAMS, DecaySettings, Override
from schemas.parameters import sums_to_one
from schemas.vocabulary.ipcc import FRACTIONS, SITE_CLASSES, Fraction
from schemas.vocabulary.regions import Regions, Zone
from wastegas.activity.series import Matrix
from wastegas.landfill.case import Case

ZONES: tuple[Zone, ...] = get_args(Zone)
COMPONENTS = (*FRACTIONS, "inert")


def build_case(
    waste_t: Matrix,
    filled: NDArray[np.bool_],
    years: NDArray[np.int_],
    codes: list[str],
    regions: Regions,
    settings: DecaySettings,
) -> Case:
    """`waste_t` and `filled` are by year, stream and region."""
    overrides = _Overrides(settings.overrides, years, codes, regions)

    def plain(name: str, default: float | Matrix) -> Matrix:
        return overrides.apply(name, np.broadcast_to(default, (len(years), len(codes))))

    def by_fraction(name: str, defaults: Mapping[Fraction, float | Matrix]) -> Matrix:
        return np.stack([plain(f"{name}.{fraction}", defaults[fraction]) for fraction in FRACTIONS], axis=1)

    def shares(name: str, parts: tuple[str, ...], defaults: Sequence[float | Matrix]) -> Matrix:
        rows = [plain(f"{name}.{part}", default) for part, default in zip(parts, defaults, strict=True)]
        return np.asarray(np.stack(rows, axis=1) / np.sum(rows, axis=0)[:, None])

    zones = np.array([ZONES.index(regions[code].climate_zone or ZONES[0]) for code in codes], dtype=float)
    zone = plain("climate_zone", zones).astype(int)
    k_by_zone = {f: np.array([settings.k[z][f] for z in ZONES])[zone] for f in FRACTIONS}
    streams = [getattr(settings, name) for name in STREAMS]
    sites = [
        shares(f"{name}.sites", SITE_CLASSES, [stream.sites.get(site, 0.0) for site in SITE_CLASSES])
        for name, stream in zip(STREAMS, streams, strict=True)
    ]
    class_mcf = np.array([settings.mcf[site] for site in SITE_CLASSES])
    return Case(
        waste_t=waste_t,
        filled=filled,
        composition=shares("composition", COMPONENTS, _composition_by_year(settings, years)),
        kept=np.broadcast_to(1.0, (len(years), len(FRACTIONS), len(codes))),
        doc=by_fraction("doc", settings.doc),
        docf=by_fraction("docf", settings.docf),
        k=by_fraction("k", k_by_zone),
        zone=zone,
        sites=np.stack(sites, axis=1),
        mcf=np.stack(
            [
                plain(f"{name}.mcf", np.einsum("ycr,c->yr", sites[i], class_mcf))
                for i, name in enumerate(STREAMS)
            ],
            axis=1,
        ),
        oxidation=np.stack(
            [plain(f"{n}.oxidation", streams[i].oxidation) for i, n in enumerate(STREAMS)], axis=1
        ),
        delay_months=plain("delay_months", settings.delay_months),
        recovery_share=plain("recovery_share", settings.recovery_share),
        recovered_t=np.full((len(years), len(codes)), np.nan),
        metered=np.zeros((len(years), len(codes)), dtype=bool),
        flared_share=plain("flared_share", settings.flared_share),
    )


def _composition_by_year(settings: DecaySettings, years: NDArray[np.int_]) -> list[Matrix]:
    given = sorted(settings.composition)
    shares = [{str(name): share for name, share in settings.composition[year].items()} for year in given]
    return [np.interp(years, given, [row.get(name, 0.0) for row in shares])[:, None] for name in COMPONENTS]


def _whole_of(parameter: str) -> str:
    """The name of the set of shares that a parameter belongs to, or its own."""
    return (
        parameter.rpartition(".")[0]
        if parameter.startswith("composition.") or ".sites." in parameter
        else parameter
    )


class _Overrides:
    """A smaller region beats a larger one; then a row with years beats one without."""

    def __init__(
        self, rows: list[Override], years: NDArray[np.int_], codes: list[str], regions: Regions
    ) -> None:
        self._years, self._regions = years, regions
        self._column = {code: index for index, code in enumerate(codes)}
        # The shares of one whole, for one region and period, act together.
        self._groups: dict[str, dict[tuple[str, int, int], dict[str, float]]] = defaultdict(dict)
        for number, row in enumerate(rows, start=1):
            where = f"ipcc_fod.overrides, row {number}"
            scope = (regions.require(row.region, where), row.from_year or 0, row.to_year or 9999)
            values = self._groups[_whole_of(row.parameter)].setdefault(scope, {})
            if row.parameter in values:
                raise WastegasError(
                    f"{where}: {row.parameter} is given twice for {row.region}. Keep one row."
                )
            values[row.parameter] = ZONES.index(row.value) if row.value in ZONES else float(row.value)
        self._order = {region.code: index for index, region in enumerate(regions)}
        for name, groups in self._groups.items():
            self._check(name, groups)

    def apply(self, parameter: str, defaults: Matrix) -> Matrix:
        """`defaults`, by year and region, with the overrides laid over them."""
        values = defaults.astype(float)
        scopes = list(self._groups[_whole_of(parameter)].items())
        # A province's own sites or zone beat a national MCF or k, since `defaults` follow from them.
        rival = "climate_zone" if parameter.startswith("k.") else parameter.replace(".mcf", ".sites")
        rivals = [(scope, None) for scope in self._groups[rival]] if scopes and rival != parameter else []
        for scope, group in sorted([*rivals, *scopes], key=lambda pair: self._rank(pair[0])):
            cells = self._cells(*scope)
            values[cells] = defaults[cells] if group is None else group.get(parameter, 0.0)
        return values

    def _rank(self, scope: tuple[str, int, int]) -> tuple[int, bool]:
        return self._order[scope[0]], scope[1:] != (0, 9999)

    def _cells(self, code: str, first: int, last: int) -> tuple[NDArray[np.int_], ...]:
        columns = [self._column[r.code] for r in self._regions.below(code) if r.code in self._column]
        return np.ix_(
            np.flatnonzero((self._years >= first) & (self._years <= last)), np.array(columns, dtype=int)
        )

    def _check(self, name: str, groups: dict[tuple[str, int, int], dict[str, float]]) -> None:
        periods = defaultdict(list)
        for (code, first, last), values in groups.items():
            where = f"ipcc_fod.overrides, {name} of {self._regions[code].name}"
            if name not in values:
                try:
                    sums_to_one(values)
                except ValueError as error:
                    raise WastegasError(f"{where}: {error}.") from None
            if (first, last) != (0, 9999):
                periods[where].append((first, last))
        for where, spans in periods.items():
            for one, other in combinations(sorted(spans), 2):
                if other[0] <= one[1]:
                    raise WastegasError(f"{where}: two rows cover the same year. Make their years distinct.")
