"""The error of filling: hide 2010–2019 of the real provincial waste table, and compare.

Usage: python -m benchmarks.filling REFERENCE_DIR
"""

import sys
from pathlib import Path

import polars as pl

from schemas.tables.results import LandfillMethane, LandfillStreams
from schemas.vocabulary.regions import NATION
from wastegas.inputs.config import parse_settings
from wastegas.notebook import compute, read_figures, results


def filling_errors(reference: Path) -> list[str]:
    """Rows of a Markdown table."""
    settings = parse_settings({})
    figures = read_figures([reference / "data/tables/prov_*.csv"], settings)
    figures = figures.unique(["region_code", "year", "indicator"], keep="last")
    hidden_years, province = pl.col("year").is_between(2010, 2019), pl.col("region_code") != NATION
    hidden = hidden_years & province & pl.col("indicator").str.starts_with("msw_")
    whole, filled = (results(*compute(f, settings)).whole() for f in (figures, figures.filter(~hidden)))

    def row(name: str, table: type, column: str, *where: pl.Expr) -> str:
        key = [c for c in ("region_code", "year", "stream", "method") if c in whole[table].columns]
        both = whole[table].filter(*where).join(filled[table], key)
        gap = (pl.col(f"{column}_right") - pl.col(column)).abs()
        relative = (gap / pl.col(column)).filter(pl.col(column) > 0)
        errors = both.select(
            a=relative.median(), b=relative.quantile(0.9), c=gap.sum() / pl.col(column).sum()
        )
        return f"| {name} | {' | '.join(f'{100 * error:.1f} %' for error in errors.row(0))} |"

    reported = (hidden_years, pl.col("waste_from") == "reported")
    decay = (pl.col("method") == "ipcc_fod", pl.col("year") == 2019)

    def covered(stream: str) -> str:
        both = (
            whole[LandfillStreams]
            .filter(*reported, stream=stream)
            .join(filled[LandfillStreams], ["region_code", "year", "stream"])
        )
        inside = both.select(pl.col("waste_t").is_between("waste_low_t_right", "waste_high_t_right").mean())
        return f"{100 * inside.item():.1f} %"

    rows = [
        row(
            "Landfilled tonnage of a province and year",
            LandfillStreams,
            "waste_t",
            *reported,
            pl.col("stream") == "sanitary",
        ),
        row(
            "Dumped tonnage of a province and year",
            LandfillStreams,
            "waste_t",
            *reported,
            pl.col("stream") == "dumped",
        ),
        row("Methane of a province, 2019", LandfillMethane, "ch4_generated_t", *decay, province),
        row("Methane of the nation, 2019", LandfillMethane, "ch4_generated_t", *decay, ~province),
    ]
    return [
        f"{line} {share} |"
        for line, share in zip(rows, (covered("sanitary"), covered("dumped"), "", ""), strict=True)
    ]


if __name__ == "__main__":
    print(*filling_errors(Path(sys.argv[1])), sep="\n")
