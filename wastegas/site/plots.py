"""Charts of a forecast, a fit and a prediction."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import polars as pl

from schemas.errors import WastegasError
from schemas.language import spoken
from schemas.site_tables import Analysis, SiteBacktest, SiteGas, SitePrediction, SiteResiduals
from schemas.wording import at
from schemas.words import say

if TYPE_CHECKING:
    import altair as alt

_WIDTH = 620
_MOST_SITES = 12


def chart(analysis: Analysis) -> "alt.TopLevelMixin":
    """The chart of a `forecast`, a `fit` or a `predict`. `wastegas.charts.save_chart` writes it to a file."""
    if analysis.kind == "site":
        return _by_site(analysis.tables[SiteGas], _forecast)
    if analysis.kind == "fit":
        return _by_site(analysis.tables[SiteResiduals], _fit)
    if analysis.kind == "predict":
        tests, hide_after = analysis.tables[SiteBacktest], analysis.inputs["hide_after"]
        return _by_site(analysis.tables[SitePrediction], lambda years: _prediction(years, tests, hide_after))
    raise WastegasError(say("site.chart.none", kind=analysis.kind))


def _by_site(frame: pl.DataFrame, draw: Callable[[pl.DataFrame], Any]) -> "alt.TopLevelMixin":
    import altair as alt

    sites = frame.partition_by("site", maintain_order=True)
    panels = [draw(rows) for rows in sites[:_MOST_SITES]]
    title = _label("first_sites", shown=_MOST_SITES, all=len(sites))
    grid = alt.concat(*panels, columns=2, title=title if len(sites) > _MOST_SITES else alt.Undefined)
    plot: alt.TopLevelMixin = grid if len(panels) > 1 else panels[0]
    return plot


def _label(key: str, **facts: Any) -> str:
    return spoken(say(f"site.chart.{key}", **facts))


def _titled(title: str, rows: pl.DataFrame) -> str:
    return title if (site := rows["site"][0]) is None else spoken(at(site, title[0].lower() + title[1:]))


def _by_year(frame: pl.DataFrame) -> "alt.Chart":
    import altair as alt

    year = alt.X("year:Q", title=_label("year")).axis(format="d", tickMinStep=1).scale(zero=False, nice=False)
    return alt.Chart(alt.InlineData(values=frame.to_dicts()), width=_WIDTH).encode(year)


def _forecast(gas: pl.DataFrame) -> "alt.Chart":
    import altair as alt

    names = gas["model"].unique(maintain_order=True).to_list()
    if len(names) > 1:
        title, lines = _label("by_model"), gas.select("year", line="model", t="ch4_generated_t")
    else:
        columns = {_label(fate): f"ch4_{fate}_t" for fate in ("generated", "collected", "emitted")}
        title, names = _label("of_model", model=names[0]), list(columns)
        lines = pl.concat(gas.select("year", line=pl.lit(name), t=column) for name, column in columns.items())
    # Eleven lines are too many for colour alone, and some coincide.
    dashes = [[[1, 0], [6, 3], [2, 2]][i % 3] for i in range(len(names))]
    legend = alt.Legend(title=None, symbolType="stroke", symbolSize=500)
    plot: alt.Chart = (
        _by_year(lines)
        .mark_line()
        .encode(
            alt.Y("t:Q", title=_label("t_a_year")),
            alt.Color("line:N", legend=legend).scale(domain=names, scheme="tableau10"),
            alt.StrokeDash("line:N", legend=legend).scale(domain=names, range=dashes),
        )
        .properties(title=_titled(title, gas), height=340)
    )
    return plot


def _fit(residuals: pl.DataFrame) -> "alt.VConcatChart":
    import altair as alt

    model, quantity = residuals.select("model", "quantity").row(0)
    base = _by_year(residuals)
    fitted = base.mark_line().encode(alt.Y("fitted:Q", title=quantity), color=alt.datum(_label("fitted")))
    measured = base.mark_point(filled=True, size=50).encode(
        y="measured:Q", color=alt.datum(_label("measured"))
    )
    misses = base.mark_bar(size=4, color="grey").encode(alt.Y("residual:Q", title=_label("residual")))
    plot: alt.VConcatChart = alt.vconcat(
        (fitted + measured).properties(height=280, title=_titled(_label("fit", model=model), residuals)),
        misses.properties(height=120),
    ).resolve_scale(x="shared")
    return plot


def _prediction(years: pl.DataFrame, tests: pl.DataFrame, hide_after: int | None) -> "alt.TopLevelMixin":
    import altair as alt

    tests = tests.filter(site=years["site"][0]).filter(pl.col("year") <= years["year"].max())
    name = tests["quantity"][0].removesuffix("_m3") if len(tests) else "ch4_collected"
    is_hidden = pl.lit(False) if hide_after is None else pl.col("year") > hide_after
    kind = pl.when(is_hidden).then(pl.lit(_label("hidden"))).otherwise(pl.lit(_label("measured")))
    points = tests.select("year", m3="measured_m3", kind=kind)
    lines = years.select("year", m3=f"{name}_m3", low=f"{name}_low_m3", high=f"{name}_high_m3")
    if len(tests):
        # Decades before any meter ran would squeeze the forecast, and their band dwarf it.
        lines = lines.filter(pl.col("year") >= tests["year"][0] - 3)
    colours = {_label("band"): "#c6dbef", _label("prediction"): "#2171b5", _label("measured"): "#222222"}
    colours |= {} if hide_after is None else {_label("hidden"): "#e6550d"}
    colour = alt.Color("kind:N", title=None).scale(domain=list(colours), range=list(colours.values()))
    y = alt.Y("m3:Q", title=_label("m3_a_year")).axis(labelExpr=_label("axis_number"))
    plot: alt.TopLevelMixin = alt.layer(
        _by_year(lines.with_columns(m3="low", kind=pl.lit(_label("band"))))
        .mark_area()
        .encode(y, colour, y2="high:Q"),
        _by_year(lines.with_columns(kind=pl.lit(_label("prediction")))).mark_line().encode(y, colour),
        _by_year(points).mark_point(filled=True, size=60, opacity=1).encode(y, colour),
    ).properties(title=_titled(_label(name), years), height=320)
    return plot
