"""The prediction for one site: its years, its plant, and its backtest."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from schemas.errors import WastegasError
from schemas.settings.site_prediction import Prediction
from schemas.vocabulary.ipcc import GWP_CH4
from schemas.words import joined, say
from wastegas.landfill.decay import Array
from wastegas.site.inference import Posterior, Windows, band, curves, normals
from wastegas.site.priors import priors_of
from wastegas.site.records import Measurements, Record, by_year
from wastegas.site.recovery import Fate, power_kw

# Our assumptions. No meter on the wells can tell a rich waste from a good collection.
_COLLECTION_SHARE_OF_VARIANCE = 1 / 3
_MOST_COLLECTED = 0.95
# No site of the US records lies outside these multiples of the default prior.
_USUAL_LEVELS = (1 / 20, 20)


class Outlook:
    """Arrays run by year, from the first deposit to the last year that anything needs."""

    def __init__(self, record: Record, p: Prediction, until: int, hide_after: int | None = None) -> None:
        self._record, self._p, self._until = record, p, until
        self._priors = priors_of(p, record.zone)
        self._gas = gas = _as_methane(record, p)
        self._is_recovery = "collected" in gas.quantity
        self._first = first = min(record.waste_t)
        events = [*record.waste_t, *record.schedules.get("collection_efficiency", ()), p.collection_from or 0]
        self._last_event = max(*events, p.plant_from or 0, *(gas.span if gas.values else ()))
        self._years = np.arange(first, max(until, self._last_event + p.plant_years) + 1)
        self._fate = Fate.of(p, record.schedules, self._years)
        visible = self._fate.collection_efficiency if self._is_recovery else np.ones(len(self._years))
        deposits_t = np.array(list(record.waste_t.values()))
        l0, k = self._priors.l0, self._priors.k
        self._family = curves(deposits_t, l0, k, p.k_spread, visible, lags=self._is_recovery)

        self._known = gas.only(y for y in gas.values if hide_after is None or max(gas.cover(y)) <= hide_after)
        expected = self._windows(gas).weights @ (self._family.generated_m3.min(axis=0) * visible)
        # A ratio needs gas on both sides.
        self._usable = gas.only(y for y, m3 in zip(gas.values, expected, strict=True) if m3 and gas.values[y])
        self._learnt = self._usable.only(year for year in self._usable.values if year in self._known.values)

    def yearly(self) -> list[dict[str, Any]]:
        p, t_per_m3 = self._p, self._p.ch4_kg_per_m3 / 1000
        generated, collected = self._draws
        # The medians come from one another, so that a row adds up.
        collected_m3, generated_m3 = band(collected), band(self._at_least(generated, collected))
        generated_m3[1] = self._at_least(band(generated)[1], collected_m3[1])
        emitted_t = band(self._fate.emitted(self._at_least(generated, collected), collected)) * t_per_m3
        emitted_t[1] = self._fate.emitted(generated_m3[1], collected_m3[1]) * t_per_m3
        ch4_share = by_year(self._record.schedules, "ch4_share", p.ch4_share, self._years)
        columns: dict[str, Any] = {
            "year": self._years,
            **_with_ends("ch4_collected", "m3", collected_m3),
            **_with_ends("power", "kw", power_kw(p, collected_m3 * t_per_m3)),
            **_with_ends("ch4_generated", "m3", generated_m3),
            **_with_ends("ch4_emitted", "t", emitted_t),
            "gas_collected_m3": collected_m3[1] / ch4_share,
            "co2e_t": emitted_t[1] * GWP_CH4[p.gwp_set],
            "metered_share": self._metered_share,
        }
        shown = (series[: self._until - self._first + 1].tolist() for series in columns.values())
        rows = (dict(zip(columns, values, strict=True)) for values in zip(*shown, strict=True))
        return [row | {"waste_t": self._record.waste_t.get(row["year"])} for row in rows]

    def plant(self) -> dict[str, Any]:
        p, start = self._p, self._plant_start()
        efficiency = self._efficiency[:, start : start + p.plant_years]
        paths_m3 = self._posterior.paths_m3(start, p.plant_years) * (1 if self._is_recovery else efficiency)
        p90_kw, p50_kw, _ = power_kw(p, band(paths_m3.min(axis=1)) * p.ch4_kg_per_m3 / 1000).tolist()
        return {
            "plant_p50_kw": p50_kw,
            "plant_p90_kw": p90_kw,
            "from_year": self._first + start,
            "to_year": self._first + start + p.plant_years - 1,
            "measurements": len(self._learnt.values),
            "k": float(np.exp(np.log(self._posterior.k).mean())),
            "l0": self._priors.l0 * float(band(self._yield_factor)[1]),
            "collection_efficiency": float(band(efficiency[:, 0])[1]),
            "zone": self._priors.zone,
        }

    def backtest(self) -> Iterator[dict[str, Any]]:
        """Each measurement from those before it; a hidden one from those that are not hidden."""
        years, values = list(self._usable.values), list(self._usable.values.values())
        windows = self._windows(self._usable)
        for i, (year, measured) in enumerate(self._usable.values.items()):
            known = min(i, len(self._learnt.values))
            posterior = Posterior(self._p, self._family, windows[:known], np.array(values[:known]))
            low, predicted, high = band(posterior.metered_m3(windows[i : i + 1]))[:, 0].tolist()
            yield {
                "year": year,
                "quantity": self._gas.quantity,
                "from_year": years[known - 1] if known else None,
                "measured_m3": measured,
                "predicted_m3": predicted,
                "low_m3": low,
                "high_m3": high,
                "in_band": low <= measured <= high,
                "error": predicted / measured - 1,
                "repeat_error": values[known - 1] / measured - 1 if known else None,
            }

    def remarks(self) -> Iterator[str]:
        record, p, known = self._record, self._p, self._known.values
        if not self._learnt.values:
            factor = np.exp(1.2816 * p.level_spread)
            yield (say("predict.unmeasured", factor=factor))
        elif not _USUAL_LEVELS[0] < (level := np.exp(band(self._posterior.level)[1])) < _USUAL_LEVELS[1]:
            yield say("predict.unusual", level=level)
        yield self._priors.remark
        if record.gas and record.gas.quantity.startswith("gas"):
            yield say("predict.no_share", ch4_share=p.ch4_share)
        if not self._is_recovery:
            yield say("predict.generated")
        if unused := [str(year) for year in known if year not in self._learnt.values]:
            yield (say("predict.zero", unused=joined(unused, "comma")))
        if self._until > (last := max(record.waste_t)) and record.waste_t[last] and not record.closure_year:
            yield say("predict.closes", last=last)
        if known and self._is_recovery and not p.collection_from and not self._has_known_collection:
            yield say("predict.always_collected")
        if self._is_recovery:
            yield (
                say("predict.known_collection")
                if self._has_known_collection
                else say("predict.unknown_collection")
            )
            generated, collected = map(band, self._draws)
            if (collected[1] > generated[1])[self._metered_share > 0].any():
                yield say("predict.raised")

    def _windows(self, gas: Measurements) -> Windows:
        return Windows(gas.covers(self._first, int(self._years[-1])))

    @cached_property
    def _posterior(self) -> Posterior:
        measured_m3 = np.array(list(self._learnt.values.values()))
        return Posterior(self._p, self._family, self._windows(self._learnt), measured_m3)

    @property
    def _has_known_collection(self) -> bool:
        return "collection_efficiency" in {*self._p.model_fields_set, *self._record.schedules}

    @cached_property
    def _collection_factor(self) -> Array:
        """By draw, the collection efficiency over its prior: the part of the level that is not yield."""
        if self._has_known_collection:
            return np.ones(len(self._posterior.level))
        share = _COLLECTION_SHARE_OF_VARIANCE
        mean, left = (share * self._posterior.level, 1 - share) if self._is_recovery else (0, 1)
        factor = np.exp(mean + self._p.level_spread * np.sqrt(share * left) * normals()[2])
        return np.asarray(np.minimum(factor, _MOST_COLLECTED / self._p.collection_efficiency))

    @cached_property
    def _efficiency(self) -> Array:
        return self._collection_factor[:, None] * self._fate.collection_efficiency

    @cached_property
    def _yield_factor(self) -> Array:
        return np.asarray(
            np.exp(self._posterior.level) / (self._collection_factor if self._is_recovery else 1)
        )

    @cached_property
    def _metered_share(self) -> Array:
        return np.asarray(np.minimum(self._windows(self._known).covers.sum(axis=0), 1))

    @cached_property
    def _draws(self) -> tuple[Array, Array]:
        """Methane generated and collected, by draw and year. What was metered is as metered."""
        modelled = self._posterior.metered_m3(Windows(np.eye(len(self._years))))
        windows = self._windows(self._known)
        # A period of several years is shared out as the curve runs, or evenly where that is 0.
        shaped = windows.covers * band(modelled)[1]
        shaped = np.where(shaped.any(axis=1, keepdims=True), shaped, windows.covers)
        totals_m3 = np.array(list(self._known.values.values())) * windows.covers.sum(axis=1)
        gas_m3 = totals_m3 @ Windows(shaped).weights + modelled * (1 - self._metered_share)
        if self._is_recovery:
            return self._posterior.generated_m3 * self._yield_factor[:, None], gas_m3
        return gas_m3, gas_m3 * self._efficiency

    def _at_least(self, generated: Array, collected: Array) -> Array:
        """Wells cannot collect more than is generated."""
        return np.maximum(
            generated, collected / np.maximum(self._fate.collection_efficiency, _MOST_COLLECTED)
        )

    def _plant_start(self) -> int:
        """The index of the plant's first year."""
        earliest = self._known.span[1] + 1 if self._known.values else self._first
        if (chosen := self._p.plant_from) is not None:
            if chosen < earliest:
                raise WastegasError(say("predict.early_plant", chosen=chosen, earliest=earliest))
            return chosen - self._first
        ahead = band(self._draws[1])[1][earliest - self._first :]
        sustained = sliding_window_view(ahead, self._p.plant_years).min(axis=1)
        return earliest - self._first + int(np.argmax(sustained[: self._last_event + 2 - earliest]))


def _as_methane(record: Record, p: Prediction) -> Measurements:
    if record.gas is None:
        return Measurements("ch4_collected_m3", {})
    gas = record.gas.at_density(p.ch4_kg_per_m3)
    substance, fate, unit = gas.quantity.split("_")
    factor = p.ch4_share if substance == "gas" else 1000 / p.ch4_kg_per_m3 if unit == "t" else 1
    return gas.scaled(factor, f"ch4_{fate}_m3")


def _with_ends(name: str, unit: str, percentiles: Array) -> dict[str, Array]:
    low, middle, high = percentiles
    return {
        f"{name}_{unit}": middle,
        f"{name}_low_{unit}": np.minimum(low, middle),
        f"{name}_high_{unit}": np.maximum(high, middle),
    }
