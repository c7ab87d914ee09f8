"""The error of `predict` on real landfills, its speed, and a cross-validation of its constants by site.

Usage: python -m benchmarks.predict REFERENCE_DIR
"""

import sys
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np

from schemas.settings.site_prediction import Prediction
from schemas.site_tables import SiteBacktest, SitePlant
from wastegas.site import predict
from wastegas.site.outlook import Outlook
from wastegas.site.prediction import Score
from wastegas.site.records import Record, Records

LAST_KNOWN = 2019
FOLDS = 5
GRID = {"k": (0.04, 0.06, 0.09), "wander": (0.07, 0.09, 0.11, 0.13, 0.15), "scatter": (0.04, 0.08, 0.12)}
LEVEL_GRID = {"level_spread": (0.55, 0.65, 0.75, 0.85, 0.95)}


def line(name: str, rows: list[dict]) -> str:
    score = Score.of(rows)
    against = ["", ""]
    if score.repeat_error:
        against = [f"{100 * score.repeat_error:.1f} %", f"{score.error / score.repeat_error:.2f}"]
    cells = [name, score.count, f"{100 * score.error:.1f} %", *against, f"{100 * score.in_band:.0f} %"]
    return f"| {' | '.join(map(str, cells))} |"


def backtest(records: list[Record], hide_after: int, **settings: float) -> list[list[dict]]:
    p = Prediction(**settings)
    return [list(Outlook(record, p, hide_after, hide_after).backtest()) for record in records]


def hidden(by_site: list[list[dict]], after: int) -> list[list[dict]]:
    return [[row for row in rows if row["year"] > after] for rows in by_site]


def flat(by_site: list[list[dict]]) -> list[dict]:
    return [row for rows in by_site for row in rows]


def pinball_loss(rows: list[dict]) -> float:
    """On logarithms. It is least when the three percentiles are right."""
    levels = np.array([0.1, 0.5, 0.9])
    ratios = [
        [row["measured_m3"] / row[key] for key in ("low_m3", "predicted_m3", "high_m3")] for row in rows
    ]
    misses = np.log(ratios)
    return float(np.maximum(levels * misses, (levels - 1) * misses).sum())


def cross_validated(
    runs: dict[tuple, list[list[dict]]], chosen_by, scored_after: int
) -> tuple[list[dict], list]:
    """Each fold of sites is scored with the constants that suit the other folds best."""
    losses = np.array(
        [[pinball_loss(list(filter(chosen_by, rows))) for rows in run] for run in runs.values()]
    )
    fold_of = np.random.default_rng(0).permutation(losses.shape[1]) % FOLDS
    chosen = [list(runs)[losses[:, fold_of != fold].sum(axis=1).argmin()] for fold in range(FOLDS)]
    held_out = [runs[chosen[fold]][site] for site, fold in enumerate(fold_of)]
    return flat(hidden(held_out, scored_after)), chosen


def over(grid: dict[str, tuple], records: list[Record], hide_after: int) -> dict[tuple, list[list[dict]]]:
    return {
        values: backtest(records, hide_after, **dict(zip(grid, values, strict=True)))
        for values in product(*grid.values())
    }


def ratio_range(by_site: list[list[dict]]) -> np.ndarray:
    """The middle 80 % of the error ratio over sites drawn with replacement."""
    picks = np.random.default_rng(0).integers(len(by_site), size=(1000, len(by_site)))
    scores = (Score.of(flat([by_site[i] for i in sites])) for sites in picks)
    return np.percentile([score.error / score.repeat_error for score in scores], [10, 90])


def figures(reference: Path) -> Iterator[str]:
    us, china = (
        reference / "data/landfills" / name for name in ("us_metered_sites.csv", "china_cdm_sites.csv")
    )
    start = time.perf_counter()
    analysis = predict(us, until=2042, hide_after=LAST_KNOWN)
    seconds, plants = time.perf_counter() - start, analysis.tables[SitePlant]
    sites = Records(us, "predict")
    records = [sites.read(name) for name in sites.names]

    yield "| Test | Measurements | Median error | Repeating the last | Ratio | In the 80 % band |"
    yield "| --- " * 6 + "|"
    tests = analysis.tables[SiteBacktest]
    yield line("US, 2021–22 from gas up to 2019", tests.filter(tests["year"] > LAST_KNOWN).to_dicts())
    runs = over(GRID, records, LAST_KNOWN)
    rows, chosen = cross_validated(runs, lambda row: row["from_year"], LAST_KNOWN)
    yield line("The same, constants chosen on other sites", rows)
    rows, early = cross_validated(
        runs, lambda row: row["from_year"] and row["year"] <= LAST_KNOWN, LAST_KNOWN
    )
    yield line("The same, and on years up to 2019 alone", rows)
    yield line("US, 2018–22 from 2012 alone", flat(hidden(backtest(records, 2012), 2012)))
    yield line("US, 2022 from gas up to 2021", flat(hidden(backtest(records, 2021), 2021)))
    yield line("US, without measurements", flat(backtest(records, 2011)))
    rows, spreads = cross_validated(over(LEVEL_GRID, records, 2011), bool, 2011)
    yield line("The same, `level_spread` chosen on other sites", rows)
    chinese = predict(china, hide_after=2000).tables[SiteBacktest]
    yield line("China, without measurements", chinese.to_dicts())

    low, high = ratio_range(hidden(backtest(records, LAST_KNOWN), LAST_KNOWN))
    ratios = chinese["error"] + 1
    yield f"\nResampling the sites puts the first ratio between {low:.2f} and {high:.2f} (80 %)."
    yield f"Yields: {plants['l0'].min():.0f} to {plants['l0'].max():.0f} m3/t."
    yield f"k: {plants['k'].min():.3f} to {plants['k'].max():.3f}."
    yield f"China, predicted over metered: {ratios.min():.2f} to {ratios.max():.2f}."
    yield f"Its median: {ratios.median():.2f}."
    yield f"Chosen in each fold, as {tuple(GRID)}: {chosen}; on years up to 2019: {early}."
    yield f"Chosen level_spread: {[spread for (spread,) in spreads]}."
    yield f"{len(plants)} sites to 2042 took {seconds:.1f} s."


if __name__ == "__main__":
    for text in figures(Path(sys.argv[1])):
        print(text, flush=True)
