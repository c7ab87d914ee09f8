"""Charts of a forecast and of a fit."""

from typing import TYPE_CHECKING

import polars as pl

from schemas.errors import WastegasError
from schemas.site_tables import Analysis, SiteGas, SiteResiduals

if TYPE_CHECKING:
    import altair as alt

_WIDTH = 620


def chart(analysis: Analysis) -> "alt.TopLevelMixin":
    """The chart of a `forecast` or a `fit`. `wastegas.charts.save_chart` writes it to a file."""
    if analysis.kind == "site":
        return _forecast(analysis.tables[SiteGas])
    if analysis.kind == "fit":
        return _fit(analysis.tables[SiteResiduals])
    raise WastegasError(f"Only a forecast and a fit have a chart, and this is a result of {analysis.kind}.")


def _by_year(frame: pl.DataFrame) -> "alt.Chart":
    import altair as alt

    year = alt.X("year:Q", title="Year").axis(format="d", tickMinStep=1).scale(zero=False, nice=False)
    return alt.Chart(alt.InlineData(values=frame.to_dicts()), width=_WIDTH).encode(year)


def _forecast(gas: pl.DataFrame) -> "alt.Chart":
    import altair as alt

    names = gas["model"].unique(maintain_order=True).to_list()
    if len(names) > 1:
        title, lines = "Methane generated, by model", gas.select("year", line="model", t="ch4_generated_t")
    else:
        title, names = f"Methane by {names[0]}", ["generated", "collected", "emitted"]
        lines = pl.concat(gas.select("year", line=pl.lit(name), t=f"ch4_{name}_t") for name in names)
    # Eleven lines are too many for colour alone, and some coincide.
    dashes = [[[1, 0], [6, 3], [2, 2]][i % 3] for i in range(len(names))]
    legend = alt.Legend(title=None, symbolType="stroke", symbolSize=500)
    plot: alt.Chart = (
        _by_year(lines)
        .mark_line()
        .encode(
            alt.Y("t:Q", title="Methane (t a year)"),
            alt.Color("line:N", legend=legend).scale(domain=names, scheme="tableau10"),
            alt.StrokeDash("line:N", legend=legend).scale(domain=names, range=dashes),
        )
        .properties(title=title, height=340)
    )
    return plot


def _fit(residuals: pl.DataFrame) -> "alt.VConcatChart":
    import altair as alt

    model, quantity = residuals.select("model", "quantity").row(0)
    base = _by_year(residuals)
    fitted = base.mark_line().encode(alt.Y("fitted:Q", title=quantity), color=alt.datum("fitted"))
    measured = base.mark_point(filled=True, size=50).encode(y="measured:Q", color=alt.datum("measured"))
    misses = base.mark_bar(size=4, color="grey").encode(alt.Y("residual:Q", title="Measured less fitted"))
    plot: alt.VConcatChart = alt.vconcat(
        (fitted + measured).properties(height=280, title=f"{model} fitted to measured gas"),
        misses.properties(height=120),
    ).resolve_scale(x="shared")
    return plot
