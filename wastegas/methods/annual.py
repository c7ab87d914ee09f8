"""Methods that turn a year's activity into that year's gas, by one formula.

The formula gets polars columns for the estimate, and arrays by year and draw for the interval.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from inspect import cleandoc
from typing import Any, TypeVar, get_type_hints

import numpy as np
import polars as pl

from schemas.parameters import Section
from schemas.table import Table, columns, from_rows, key_of, shaped
from schemas.tables.findings import Finding, LongTables, Output, of_regions
from schemas.tables.inventory import MethodEstimates
from schemas.vocabulary.categories import GASES
from schemas.vocabulary.regions import NATION
from wastegas.activity.data import ActivityData
from wastegas.activity.filling import Filled, FilledBy
from wastegas.activity.frames import long_frame, share_of
from wastegas.activity.parameters import Path, with_values
from wastegas.activity.series import Matrix
from wastegas.inputs.starter import CIRCULAR, WORKED_BACK
from wastegas.methods.annual_sampler import samplers, sections_of
from wastegas.methods.arithmetic import Loads, Quantities, Value
from wastegas.methods.declaration import Estimate, Method, Sampling, declare
from wastegas.methods.totals import add_up

Formula = TypeVar("Formula", bound=Callable[..., Quantities])
FILLED_SHARE = "filled_share"
SUM_OF_PARTS = "sum_of_parts"


def method(**facts: Any) -> Callable[[Formula], Formula]:
    """Declare a method by its formula, which gives it its name, its settings and its words."""

    def declared(formula: Formula) -> Formula:
        settings = next(kind for kind in get_type_hints(formula).values() if issubclass(kind, Section))
        if facts.get("category"):
            # The inventory needs every year, and provinces that sum to the nation.
            facts["fills"] = (*facts["needs"], *facts.get("reads", ()))
        words = " ".join(cleandoc(formula.__doc__ or "").split())
        declare(
            AnnualMethod(name=formula.__name__, formula=words, settings=settings, compute=formula, **facts)
        )
        return formula

    return declared


@dataclass(frozen=True, kw_only=True)
class AnnualMethod(Method):
    compute: Callable[..., Quantities]
    """Gets the activity, its settings and each section that it borrows from. Gives amounts that can be added
    over regions, and perhaps a `filled_share`."""
    proportional: bool = False
    """Twice the inputs give twice the amounts, so years that differ only in size can share their draws."""
    switches: Mapping[str, str] = field(default_factory=dict)
    """An indicator, and the setting that must be true for it to be used."""
    notes: Mapping[str, Callable[..., Value]] = field(default_factory=dict)
    """What a reader must know, and when."""
    cautions: Callable[[pl.DataFrame, ActivityData], Iterable[Finding]] = lambda _rows, _data: ()
    """Findings about the rows that have any of `needs`, with their inputs and quantities."""
    breakdown: type[Table] | None = None
    """Takes the quantities that are named by its keys and a column, joined by dots."""

    def estimate(self, data: ActivityData) -> Estimate:
        settings, activity = data.settings, data.reported
        inputs = {name: self._input(name, data) for name in (*self.needs, *self.reads)}
        kept = np.any([~np.isnan(inputs[name].values) for name in self.needs], axis=(0, 1))
        if not kept.any():
            return self._without_input(data)
        inputs = {name: Filled(it.values[:, kept].T, it.filled_by[:, kept].T) for name, it in inputs.items()}
        grid = data.parameters.over(activity.years[kept], activity.codes)
        varying = grid.varying(self.name, "energy", *self.borrows)
        axes: dict[str, Any] = {"year": grid.years, "region_code": grid.codes}
        rows = long_frame(
            axes,
            **{name: it.values for name, it in inputs.items()},
            **{f"{name} from": it.filled_by for name, it in inputs.items()},
        )
        own = self._evaluated(rows, varying, data)
        totals = add_up(
            self, own, lambda values: self._evaluated(rows, values, data), inputs, varying, grid, data
        )

        amounts = totals.amounts
        usual = self.source.multiples(getattr(settings, self.name), settings.energy, settings)
        multiples = {name: usual[name] for name in usual if name in amounts}
        headline = amounts[self.source.headline(amounts)]
        results = rows.with_columns(
            long_frame(axes, **amounts | {FILLED_SHARE: share_of(amounts[FILLED_SHARE], headline)})
        ).with_columns(method=pl.lit(self.name), gwp_set=pl.lit(settings.gwp), computed_from=self._basis())
        findings = [*self.cautions(results.drop_nulls("computed_from"), data), *totals.findings]
        # A total can be the sum of its parts in a year for which it has no input of its own.
        results = results.with_columns(pl.col("computed_from").fill_null(SUM_OF_PARTS))
        results = self._noted(results.drop_nulls(self.source.headline(amounts)), data)
        tables = {
            table: shaped(table, results)
            for table in self.source.tables
            if all(column.nullable or column.name in results.columns for column in columns(table))
        }
        if self.breakdown:
            tables[self.breakdown] = _broken_down(self.breakdown, results)
        in_long_form: LongTables = {
            MethodEstimates: [lambda codes: self._in_long_form(of_regions(results, codes), list(amounts))]
        }
        drawn = [name for name in self.source.with_intervals if name in amounts and name not in multiples]
        keys = (self.name, *self.borrows)
        by_region = samplers(self.compute, self.proportional, keys, drawn, inputs, varying, totals, grid)
        ranged = {name: amounts[name].copy() for name in self.source.with_intervals if name in amounts}
        sampling = Sampling(self.source, self.name, grid.years, ranged, multiples, by_region)
        gases = [name for name in GASES.values() if name in amounts]
        absent = pl.coalesce(*self.needs) == 0
        emissions = results.select("region_code", "year", *gases, FILLED_SHARE, "note", is_absent=absent)
        return Estimate(
            self, Output(tables, findings, in_long_form if self.category else {}), [sampling], emissions
        )

    def _without_input(self, data: ActivityData) -> Estimate:
        """The formula still tells which gases the inventory lacks."""
        grid, unknown = (
            data.parameters.over(np.array([2000]), [NATION]),
            dict.fromkeys((*self.needs, *self.reads), np.nan),
        )
        given = self.compute(
            Loads(unknown, dict.fromkeys(unknown, False)),
            *map(grid.section, sections_of((self.name, *self.borrows))),
        )
        gases = dict.fromkeys((name for name in GASES.values() if name in given), pl.Float64())
        schema = {
            "region_code": pl.String(),
            "year": pl.Int64(),
            FILLED_SHARE: pl.Float64(),
            "note": pl.String(),
            "is_absent": pl.Boolean(),
        }
        tables = {table: from_rows(table) for table in filter(None, (*self.source.tables, self.breakdown))}
        return Estimate(self, Output(tables), [], pl.DataFrame(schema=schema | gases))

    def _input(self, name: str, data: ActivityData) -> Filled:
        found = data.filled[name] if name in self.fills else Filled.as_reported(data.reported[name])
        if name in self.switches and not getattr(getattr(data.settings, self.name), self.switches[name]):
            return replace(found, values=np.full_like(found.values, np.nan))
        return found

    def _basis(self) -> pl.Expr:
        return pl.coalesce(pl.when(pl.col(name).is_not_null()).then(pl.lit(name)) for name in self.needs)

    def _evaluated(
        self, rows: pl.DataFrame, varying: Mapping[Path, Matrix], data: ActivityData
    ) -> dict[str, Matrix]:
        """The formula on each region's own inputs. Notes and the filled share become amounts too."""
        settings, names = data.settings, (*self.needs, *self.reads)
        as_columns = {path: pl.Series(values.ravel()) for path, values in varying.items()}
        own, *borrowed = (
            with_values(settings.section(name), as_columns, name)
            for name in sections_of((self.name, *self.borrows))
        )
        loads = Loads(
            {name: rows[name] for name in names},
            {name: rows[f"{name} from"] >= FilledBy.SHARED_FROM_TOTAL for name in names},
        )
        multiples = self.source.multiples(own, with_values(settings.energy, as_columns, "energy"), settings)
        quantities = self.source.completed(self.compute(loads, own, *borrowed), multiples)
        basis_is_filled = pl.coalesce(
            pl.when(loads[name].is_not_null()).then(loads.filled[name]) for name in self.needs
        )
        headline = quantities[self.source.headline(quantities)]
        quantities[FILLED_SHARE] = pl.lit(headline) * quantities.get(FILLED_SHARE, basis_is_filled)
        quantities |= {note: applies(loads, own, *borrowed) for note, applies in self.notes.items()}
        has_result = self._basis().is_not_null() & headline.is_not_null()
        table = rows.select(
            pl.when(has_result).then(value).cast(pl.Float64).alias(name) for name, value in quantities.items()
        )
        return {it.name: it.to_numpy().reshape(-1, len(data.reported.codes)) for it in table}

    def _in_long_form(self, results: pl.DataFrame, amounts: list[str]) -> pl.DataFrame:
        """The inputs, with how each was made, and the quantities other than notes and breakdowns."""
        words = {way.value: way.name.lower() for way in FilledBy}
        made = {
            name: pl.col(f"{name} from").replace_strict(words, return_dtype=pl.String)
            for name in (*self.needs, *self.reads)
        }
        made |= {name: pl.lit("computed") for name in amounts if name.isidentifier() and name != FILLED_SHARE}
        return (
            pl.concat(
                results.lazy().select(
                    "region_code", "year", "method", quantity=pl.lit(name), value=name, value_from=how
                )
                for name, how in made.items()
            )
            .drop_nulls("value")
            .collect()
        )

    def _noted(self, results: pl.DataFrame, data: ActivityData) -> pl.DataFrame:
        notes: list[pl.Expr] = [pl.when(pl.col(note) > 0).then(pl.lit(note)) for note in self.notes]
        if "origin" in data.observations.columns:
            circular = data.observations.filter(origin=WORKED_BACK).select(
                "region_code", "year", computed_from="indicator"
            )
            results = results.join(circular.with_columns(circular=pl.lit(CIRCULAR)), circular.columns, "left")
            notes.append(pl.col("circular"))
        joined = pl.concat_str(pl.lit(None, pl.String), *notes, separator="; ", ignore_nulls=True)
        return results.with_columns(note=pl.when(joined != "").then(joined))


def _broken_down(table: type[Table], results: pl.DataFrame) -> pl.DataFrame:
    keys, parts = key_of(table)[2:], dict[str, dict[str, str]]()
    for name in results.columns:
        part, _, column = name.rpartition(".")
        if part and column in (declared.name for declared in columns(table)):
            parts.setdefault(part, {})[column] = name
    labels = {part: dict(zip(keys, map(pl.lit, part.split(".")), strict=True)) for part in parts}
    return pl.concat(
        results.select("region_code", "year", **labels[part], **its) for part, its in parts.items()
    )
