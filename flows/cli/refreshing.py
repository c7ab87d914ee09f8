"""The commands that compute a release, and the one that serves them."""

import os
import re
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

from flows.cli import options
from flows.cli.output import print_frame, remark, tell
from schemas.errors import WastegasError
from schemas.language import language
from schemas.places import config_path, warehouse_path
from schemas.words import joined, say


def refresh(
    *sources: Annotated[str, Parameter(name="SOURCE")],
    config: options.Config = None,
    warehouse: options.Warehouse = None,
    direct: options.Flag = False,
    starter: bool = True,
    strict: options.Flag = False,
    candidate: options.Flag = False,
    changes: options.Changes = None,
    indicator: options.Indicator = None,
    unit: options.Unit = None,
    year: options.Year = None,
    region: options.Region = None,
) -> None:
    """Ingest, validate, compute and publish a release.

    Parameters
    ----------
    sources
        Files, folders, zip archives or http(s) addresses. Default: data/inbox.
    direct
        Run the same steps without a Prefect server.
    starter
        Use the figures shipped with wastegas where your files have none.
    strict
        Stop at any warning.
    candidate
        Store the release and show how it differs, but leave the views alone until `promote`.
    """
    from flows.pipeline import Request, run_refresh
    from flows.summary import summary
    from schemas.parameters import parse
    from schemas.settings.inputs import Hints
    from tasks.report import write_report
    from wastegas.inputs.config import load_settings

    if changes:
        # `--set A=1 B=2` leaves the second among the sources.
        more = [word for word in sources if re.match(r"[\w.-]+=", word) and not Path(word).exists()]
        changes, sources = changes + more, tuple(word for word in sources if word not in more)
    given: dict[str, Any] = options.settings_from(changes) | ({"run.strict": True} if strict else {})
    hints = parse(
        Hints, {"indicator": indicator, "unit": unit, "year": year, "region": region}, say("settings.flags")
    )
    request = Request(
        warehouse_path(warehouse),
        load_settings(config, given),
        list(sources) or None,
        starter,
        hints,
        candidate,
    )
    if direct:
        outcome = run_refresh(request)
        report = write_report(request.warehouse, outcome.release_id, request.settings.run)
        print(summary(outcome, config_path(config), report))
        return
    # The command prints the outcome itself. The run's log is in the Prefect UI.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    remark(say("flows.starting"))
    from flows import refresh as flow
    from flows.running import result_of

    arguments = {
        "sources": list(sources),
        "config": config and str(config),
        "warehouse": str(request.warehouse),
        "candidate": candidate,
        "lang": language(),
    }
    print(result_of(flow.refresh, arguments | {"starter": starter, "hints": hints, "settings": given}))


def withdraw(
    source: str,
    /,
    *,
    reason: str = "no reason given",
    undo: options.Flag = False,
    config: options.Config = None,
    warehouse: options.Warehouse = None,
) -> None:
    """Publish the current release without a wrongly ingested source. Earlier releases keep it.

    The settings are those of the current release, unless --config is given.

    Parameters
    ----------
    source
        Its number or name in `wastegas sources`.
    reason
        Why; kept with the source.
    undo
        Bring a withdrawn source back.
    """
    from flows import upkeep
    from flows.summary import verdict
    from wastegas.inputs.config import load_settings

    settings = load_settings(config) if config else None
    outcome = upkeep.withdraw(warehouse_path(warehouse), source, None if undo else reason, settings)
    done = say("flows.withdraw.undone" if undo else "flows.withdraw.done", source=source)
    tell(joined([done, verdict(outcome) if outcome else say("flows.withdraw.last")]))


def rebuild(
    release: options.Release = None,
    /,
    *,
    warehouse: options.Warehouse = None,
    format: options.Format = "table",
) -> None:
    """Compute a release again from the files stored with it, and fail if anything differs."""
    from flows import upkeep

    row, differences = upkeep.rebuild(warehouse_path(warehouse), release)
    if differences.height or format != "table":
        print_frame(differences, format)
    if differences.height:
        raise WastegasError(
            say("flows.rebuild.differs", release=row["release_id"]), upkeep.why_it_differs(row)
        )
    (tell if format == "table" else remark)(say("flows.rebuild.same", release=row["release_id"]))


def serve(
    *,
    host: str = "127.0.0.1",
    port: int = 4200,
    config: options.Config = None,
    warehouse: options.Warehouse = None,
) -> None:
    """Run the Prefect server, its UI and the deployments until Ctrl-C.

    If PREFECT_API_URL is set, that server is used and none is started.

    Parameters
    ----------
    host
        Address to listen on. Beyond loopback, PREFECT_SERVER_API_AUTH_STRING must be set.
    port
        Port of the server and its UI.
    """
    from flows import serving

    serving.serve(host, port, config, warehouse)
