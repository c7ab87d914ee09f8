"""The rows of a release that one region's report shows. SQL leaves out the rest, which can be millions."""

from dataclasses import dataclass
from functools import cached_property

import polars as pl

from schemas.vocabulary.regions import NATION
from warehouse.connection import Connection, literal, scalar
from warehouse.layout import select

_MOST_LISTED = 20
_MOST_CITIES = 15
_NAMES = "region_code, region_name, region_name_en, level"


@dataclass(frozen=True)
class Excerpts:
    connection: Connection
    release_id: int
    region_code: str

    def regions(self) -> pl.DataFrame:
        return self._select(f"FROM {self._view('regions', self._relatives)} ORDER BY region_code")

    def estimates(self) -> pl.DataFrame:
        """Every result in one shape. `quantity` and `method` are named as in the uncertainty view."""

        def part(view: str, where: str, source: str, quantity: str, value: str, more: str = "") -> str:
            return f"""SELECT {source} AS source, {quantity} AS quantity, region_code, year, {value} AS value,
                filled_share, {more or "method, note"} FROM {self._view(view, where)}"""

        own, shown, emitted = self._own, self._shown, ("'ch4_emitted_t'", "ch4_emitted_t")
        ratio = "'ratio_' || basis", "ratio", "method, note, recoverable_ratio"
        parts = (
            part("landfill_methane", shown, "'landfill'", *emitted),
            part("landfill_methane", own, "'landfill'", "'co2e_t'", "co2e_t"),
            part("wastewater_emissions", shown, "'wastewater'", *emitted),
            part("wastewater_biogas", shown, "'wastewater'", "'biogas_m3'", "biogas_m3"),
            part("substitution_ratios", shown, "source", *ratio),
            part("scenarios", own, "'scenario'", *emitted, "'scenario:' || scenario AS method"),
            part("inventory_totals", own, "'inventory'", "'co2e_t'", "co2e_t", "'inventory' AS method"),
        )
        return self._select(" UNION ALL BY NAME ".join(parts))

    def intervals(self) -> pl.DataFrame:
        """All of the region's, and those of its relatives that are shown."""
        shown = "method = 'inventory'"
        if self._is_national:
            shown = """source IN ('landfill', 'wastewater') AND method NOT LIKE 'scenario:%'
                AND (quantity IN ('ch4_emitted_t', 'biogas_m3') OR quantity LIKE 'ratio%')"""
        # The plain condition on the regions lets DuckDB skip most of the table unread.
        return self._select(
            f"""SELECT quantity, method, region_code, year, p2_5 AS low, p50 AS median, p97_5 AS high
            FROM {self._view("uncertainty", self._relatives)} WHERE {self._own} OR {shown}"""
        )

    def inventory(self) -> pl.DataFrame:
        """Of the region, and of the one that it lies in."""
        where = self._own if self._is_national else f"region_code IN ({self._code}, {self._parent})"
        return self._select(f"FROM {self._view('inventory', where)}")

    def totals(self) -> pl.DataFrame:
        """With their gaps and their people. Format 1 had no inventory, so its total is the landfills'."""
        where = self._relatives
        people = f"""SELECT region_code, year, any_value(value) AS persons,
            bool_or(value_from <> 'reported') AS persons_filled
            FROM {self._view("method_estimates", f"quantity = 'population' AND {where}")} GROUP BY ALL"""
        totals, noted = self._view("inventory_totals", where), self._view("inventory", where)
        if not self.has_inventory:
            buried = self._view("landfill_methane", f"method = 'ipcc_fod' AND {where}")
            totals = noted = f"(SELECT *, NULL::VARCHAR AS left_out FROM {buried})"
            people = f"""SELECT region_code, year, value AS persons, false AS persons_filled
                FROM {self._view("observations", f"indicator = 'population' AND {where}")}"""
        omitted = f"""SELECT region_code, year, string_agg(DISTINCT note, '; ' ORDER BY note) AS omitted
            FROM {noted} WHERE note LIKE '%left out%' GROUP BY ALL"""
        return self._select(
            f"""SELECT region_code, year, co2e_t, filled_share, left_out, omitted, persons, persons_filled
            FROM {totals} LEFT JOIN ({omitted}) USING (region_code, year)
            LEFT JOIN ({people}) USING (region_code, year)"""
        )

    def comparisons(self) -> pl.DataFrame:
        return self._select(f"FROM {self._view('comparisons', self._own)} WHERE category = '5.A'")

    def drivers(self) -> pl.DataFrame:
        """They are stored for the nation alone."""
        return self._select(f"FROM {self._view('sensitivity')}")

    def streams(self) -> pl.DataFrame:
        if not self._is_national:
            return self._select(f"FROM {self._view('landfill_streams', self._with_parts)}")
        return self._select(
            f"""SELECT region_code, year, stream, waste_t, waste_filled_t, waste_from
            FROM {self._view("landfill_streams", self._shown)} WHERE {self._own} OR stream = 'sanitary'"""
        )

    def inputs(self) -> pl.DataFrame:
        """What the inventory's other methods were given, for the region and the parts that make it up."""
        return self._select(
            f"""SELECT region_code, year, method, quantity, value, value_from
            FROM {self._view("method_estimates", self._with_parts)} WHERE value_from <> 'computed'"""
        )

    def reported(self) -> pl.DataFrame:
        """By indicator and year: whether the region has a figure, and how many provinces have one."""
        return self._select(
            f"""SELECT indicator, year, bool_or({self._own}) AS is_own,
            count(*) FILTER (level = 'province') AS provinces
            FROM {self._view("observations", f"{self._own} OR level = 'province'")} GROUP BY ALL"""
        )

    def largest_cities(self) -> pl.DataFrame:
        """Of all regions within provinces, by one method and for one year."""
        rows = self._view("landfill_methane", "level NOT IN ('nation', 'province')")
        return self._select(
            f"""SELECT {_NAMES}, method, year, ch4_emitted_t, filled_share, note, count(*) OVER () AS count
            FROM {rows} SEMI JOIN (SELECT method, max(year) AS year FROM {rows} GROUP BY ALL
                ORDER BY method LIMIT 1) USING (method, year)
            ORDER BY ch4_emitted_t DESC, region_code LIMIT {_MOST_CITIES}"""
        )

    def corrections(self) -> pl.DataFrame:
        where = "true" if self._is_national else self._within
        return self._select(
            f"""SELECT {_NAMES}, year, indicator, correction, count(*) OVER () AS count
            FROM {self._view("observations", where)} WHERE correction IS NOT NULL
            ORDER BY region_code, year, indicator LIMIT {_MOST_LISTED}"""
        )

    def findings(self) -> pl.DataFrame:
        """A region's own come first, and rules take turns. One that names no region may concern any."""
        where = "true" if self._is_national else f"region_code IS NULL OR {self._within}"
        own_first = "" if self._is_national else f"region_code IS DISTINCT FROM {self._code},"
        return self._select(
            f"""SELECT *, count(*) OVER () AS count,
            count(*) FILTER (severity = 'warning') OVER () AS warnings,
            count(*) FILTER (severity = 'warning' AND {self._own}) OVER () AS own_warnings
            FROM (SELECT *, row_number() OVER () AS position FROM {self._view("findings", where)})
            ORDER BY {own_first} severity <> 'warning',
                row_number() OVER (PARTITION BY rule ORDER BY position), position LIMIT {_MOST_LISTED}"""
        )

    def observations(self) -> pl.DataFrame:
        return self._select(
            f"SELECT region_code, year, indicator, value FROM {self._view('observations', self._shown)}"
        )

    @cached_property
    def has_inventory(self) -> bool:
        return bool(scalar(self.connection, f"SELECT true FROM {self._view('inventory_totals')} LIMIT 1"))

    def _select(self, query: str) -> pl.DataFrame:
        return select(self.connection, query)

    def _view(self, name: str, where: str = "true") -> str:
        return f"(FROM history.{name} WHERE release_id = {self.release_id:d} AND ({where}))"

    @property
    def _is_national(self) -> bool:
        return self.region_code == NATION

    @property
    def _code(self) -> str:
        return literal(self.region_code)

    @property
    def _own(self) -> str:
        return f"region_code = {self._code}"

    @property
    def _shown(self) -> str:
        """The nation's report shows the provinces too."""
        return "level IN ('nation', 'province')" if self._is_national else self._own

    @property
    def _parent(self) -> str:
        return f"(SELECT parent_code FROM {self._view('regions', self._own)})"

    @property
    def _relatives(self) -> str:
        """The region, its parent, its siblings and its children."""
        if self._is_national:
            return self._shown
        related = f"region_code = {self._parent} OR parent_code IN ({self._code}, {self._parent})"
        return f"region_code IN (SELECT region_code FROM {self._view('regions', related)})"

    @property
    def _within(self) -> str:
        return self._below("true")

    @property
    def _with_parts(self) -> str:
        return self._below("covers_parent")

    def _below(self, where: str) -> str:
        return f"""region_code IN (WITH RECURSIVE below(code) AS (SELECT {self._code} UNION ALL
            SELECT region_code FROM {self._view("regions", where)} JOIN below ON parent_code = code)
            FROM below)"""
