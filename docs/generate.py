"""The pages and tables of the manual that are made from the code. `make docs` writes them."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl
from rich.console import Console

from flows.cli import application
from flows.cli.commands import COMMANDS
from schemas.parameters import Section
from schemas.tables.inventory import Comparisons
from schemas.vocabulary.regions import NATION
from tasks.compute import compile_inventory
from warehouse.connection import rows
from warehouse.draft import drafting
from warehouse.layout import show_methods
from wastegas.audit import as_table, audit
from wastegas.inputs.config import parse_settings
from wastegas.inputs.starter import starter_source
from wastegas.methods.declaration import METHODS
from wastegas.notebook import compute
from wastegas.results.comparisons import AS_CONFIGURED

DOCS = Path(__file__).parent
NOTICE = "<!-- Made by `make docs`. Do not edit. -->"


def table(header: Sequence[str], lines: Iterable[Sequence[object]]) -> str:
    cells = ([("" if cell is None else str(cell)).replace("|", "\\|") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in (header, ["---"] * len(header), *cells))


def dictionary() -> Iterator[str]:
    yield "# Data dictionary"
    yield (
        "Every view, with the comments that it carries in the warehouse. Units stand in brackets. "
        "[Warehouse](warehouse.md) explains releases and `history`."
    )
    with TemporaryDirectory() as folder, drafting(Path(folder, "empty.duckdb")) as draft:
        draft.wait_for_views()
        show_methods(draft.connection, [name for name, it in METHODS.items() if it.source.gas_m3])
        ours = "database_name = 'wastegas' AND schema_name = 'main'"
        views = rows(
            draft.connection, f"SELECT view_name, comment FROM duckdb_views() WHERE {ours} ORDER BY 1"
        )
        columns = rows(draft.connection, f"FROM duckdb_columns() WHERE {ours} ORDER BY column_index")
    for view in views:
        yield f"## {view['view_name']}\n\n{view['comment']}"
        its = (column for column in columns if column["table_name"] == view["view_name"])
        yield table(
            ["Column", "Type", "Meaning"],
            ([f"`{c['column_name']}`", c["data_type"], c["comment"]] for c in its),
        )


def commands() -> Iterator[str]:
    yield "# Commands"
    yield "A mistake gives a message and a non-zero exit."
    yield "With `--format csv` or `json`, standard output holds nothing else."
    for command in COMMANDS:
        name, text = command.__name__.rstrip("_"), io.StringIO()
        application().help_print(
            [name], console=Console(file=text, width=110, color_system=None, legacy_windows=False)
        )
        shown = "\n".join(line.rstrip() for line in text.getvalue().strip().splitlines())
        yield f"## {name}\n\n```\n{shown}\n```"


def _plain_keys(section: Section, prefix: str = "") -> Iterator[tuple[str, object, str]]:
    """The settings that are no scientific parameter, and so have no source."""
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        if isinstance(value, Section):
            yield from _plain_keys(value, f"{prefix}{name}.")
        elif not any(hasattr(item, "source") for item in field.metadata):
            yield prefix + name, value, field.description


def _shown(value: object) -> str:
    return (
        f"{value:.6g}"
        if isinstance(value, float)
        else ""
        if value is None
        else str(value).replace("True", "true").replace("False", "false")
    )


def settings() -> Iterator[str]:
    yield "# Settings"
    yield (
        "Settings come from `--config FILE`, else `WASTEGAS_CONFIG`, else `wastegas.toml` if it exists; "
        "`--set KEY=VALUE` changes one for a run. Shares are fractions: 0.5, not 50. `wastegas init` "
        "writes a commented config to start from. The `parameters` view holds what each release "
        "used, and `schemas/vocabulary/ipcc_defaults.csv` the other presets. The single-landfill tools "
        "list theirs with `--show parameters`."
    )
    yield "## Inputs and running"
    plain = (
        (f"`{key}`", "" if isinstance(v, list | dict) else _shown(v), about)
        for key, v, about in _plain_keys(parse_settings({}))
    )
    yield table(["Key", "Default", "Meaning"], plain)
    sections: dict[str, list[list[str]]] = {}
    for key, p in parse_settings({}).parameters().items():
        if p.value is not None:
            spread = (
                ""
                if p.low is None
                else f"{p.low:.4g}–{p.high:.4g}" + f" ({p.range_source})" * (p.range_source != p.source)
            )
            line = [f"`{key}`", _shown(p.value), p.unit, p.description, p.source, spread]
            sections.setdefault(key.partition(".")[0] if "." in key else "General", []).append(line)
    for name, lines in sections.items():
        yield f"## {name}"
        yield table(["Key", "Default", "Unit", "Meaning", "Source", "95 % range"], lines)


def audit_page() -> Iterator[str]:
    figures = as_table(audit([], parse_settings({})))
    yield "# Audit of the five studies"
    yield (
        "This is `wastegas reproduce` on the starter figures. Each figure is computed by the product's own "
        "functions, with the study's parameters. Name the yearbook's tables, as in `wastegas reproduce "
        "data/inbox`, to check the figures whose starter inputs are circular. The command fails if a verdict "
        "changes. [Methods](methods.md#literature) gives the studies."
    )
    meanings = {
        "reproduced": "The study's inputs give its figure, to the last printed digit or as the note says.",
        "misprint": "The study's own inputs and method do not give it.",
        "rounding": "The study rounds a step on the way, and we do not.",
        "a choice of the study": "It follows from a choice that we would make otherwise.",
        "not independently checkable": "An input is not printed, or was worked back from this result.",
    }
    yield table(
        ["Verdict", "Figures", "Meaning"],
        ((v, figures.filter(verdict=v).height, m) for v, m in meanings.items()),
    )
    for (study,), its in figures.group_by("study", maintain_order=True):
        yield f"## {study}"
        lines = (
            (name, printed, f"{computed:.7g}", verdict, note)
            for _, name, printed, computed, verdict, note in its.rows()
        )
        yield table(["Figure", "Printed", "Computed", "Verdict", "Note"], lines)


def comparison() -> str:
    settings = parse_settings({"uncertainty": {"draws": 0}})
    data, estimates = compute(starter_source().figures, settings)
    rows = compile_inventory(estimates, data).tables[Comparisons].filter(region_code=NATION, category="5.A")
    ours = rows.filter(pl.col("preset") != AS_CONFIGURED).select(
        "year", name=pl.format("`{}`", "preset"), mass_t="ours_t"
    )
    theirs = rows.select("year", name="publication", mass_t="published_t")
    cells, years = (
        {(name, year): f"{t / 1e6:.2f}" for year, name, t in pl.concat([ours, theirs]).rows()},
        sorted(set(rows["year"])),
    )
    names = [*sorted(set(ours["name"])), *sorted(set(theirs["name"]))]
    return table(
        ["Mt CH4 emitted", *map(str, years)],
        ([name, *(cells.get((name, y)) for y in years)] for name in names),
    )


def pages() -> dict[Path, str]:
    whole = {"dictionary": dictionary, "commands": commands, "settings": settings, "audit": audit_page}
    made = {DOCS / f"{name}.md": "\n\n".join([NOTICE, *parts()]) + "\n" for name, parts in whole.items()}
    decay = DOCS / "decay.md"
    marked = r"(?s)(<!-- Made by `make docs`: -->\n).*?\n\n"
    return made | {
        decay: re.sub(
            marked, lambda found: f"{found[1]}{comparison()}\n\n", decay.read_text(encoding="utf-8")
        )
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")
