"""`predict`: from a file of records to a forecast with its band, a plant size and a backtest."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

from schemas.errors import WastegasError
from schemas.settings.site import dotted, in_force, parse_dotted
from schemas.settings.site_prediction import Prediction
from schemas.site_tables import Analysis, SiteBacktest, SitePlant, SitePrediction, build_analysis
from schemas.words import say
from wastegas.site.batch import Outcome, Progress, Rows, each_site
from wastegas.site.outlook import Outlook
from wastegas.site.records import Record, Records

_YEARS_SHOWN = 30
_MOST_YEARS = 200


def predict(
    file: str | Path,
    settings: Mapping[str, Any] | None = None,
    until: int | None = None,
    *,
    measured: str | Path | None = None,
    column: str | None = None,
    site: str | None = None,
    hide_after: int | None = None,
    progress: Progress | None = None,
) -> Analysis:
    """Gas, power and emissions with an 80 % band, for each landfill in `file` or for `site` alone.

    Measured gas, if there is any, is in `file` too or in `measured`; `column` picks one of several.
    `until` defaults to 30 years after the last deposit or measurement. Gas measured after the year
    `hide_after` serves only to test the prediction. `progress` is called with the sites done and in all.
    """
    p = parse_dotted(Prediction, dotted(settings), "predict")
    if hide_after is not None and not 1900 <= hide_after <= 2500:
        raise WastegasError(say("predict.bad_hide_after", hide_after=hide_after))
    records = Records(file, "predict", measured=measured, column=column, site=site)

    def of_site(name: str | None) -> Outcome:
        record = records.read(name, p.closure_year)
        outlook = Outlook(record, p, _last_year(record, until), hide_after)
        rows: Rows = {
            SitePrediction: outlook.yearly(),
            SitePlant: [outlook.plant()],
            SiteBacktest: list(outlook.backtest()),
        }
        named = {table: [{"site": Path(file).stem} | row for row in its] for table, its in rows.items()}
        data = [row | {"zone": record.zone} for row in record.as_rows()] if record.zone else record.as_rows()
        return Outcome(named, data, [*record.remarks, *outlook.remarks()])

    outcome = each_site(records.names, of_site, progress)
    inputs = {
        "file": Path(file).name,
        "until": until,
        "hide_after": hide_after,
        "settings": dotted(settings),
        "data": outcome.data,
    }
    tested = [row for row in outcome.rows[SiteBacktest] if hide_after is None or row["year"] > hide_after]
    remarks = [*_on_backtest(tested), *records.remarks, *outcome.remarks]
    return build_analysis("predict", inputs, {"predict": in_force(p)}, outcome.rows, remarks)


@dataclass(frozen=True)
class Score:
    """Of some rows of `SiteBacktest`. The errors are medians of their absolute values."""

    count: int
    error: float
    repeat_error: float | None
    in_band: float

    @classmethod
    def of(cls, rows: list[dict[str, Any]]) -> "Score":
        repeats = [abs(row["repeat_error"]) for row in rows if row["repeat_error"] is not None]
        return cls(
            len(rows),
            median(abs(row["error"]) for row in rows),
            median(repeats) if repeats else None,
            sum(row["in_band"] for row in rows) / len(rows),
        )


def _last_year(record: Record, until: int | None) -> int:
    first, last = min(record.waste_t), max(*record.waste_t, record.gas.span[1] if record.gas else 0)
    if until is not None and not first <= until <= last + _MOST_YEARS:
        raise WastegasError(say("site.bad_until", until=until, first=first, last=last + _MOST_YEARS))
    return last + _YEARS_SHOWN if until is None else until


def _on_backtest(rows: list[dict[str, Any]]) -> Iterator[str]:
    for basis in ("from_earlier", "from_priors"):
        if tested := [row for row in rows if (row["from_year"] is None) == (basis == "from_priors")]:
            score = Score.of(tested)
            counted = (
                say("predict.measurements", number=score.count) if tested[1:] else say("predict.measurement")
            )
            yield say(f"predict.backtest.{basis}", measurements=counted, **vars(score))
