"""Publishing the results of the single-landfill tools. They stand beside the releases, not in one."""

import json
from pathlib import Path

from schemas.schedule import now
from schemas.site_tables import Analysis
from schemas.table import from_rows, name_of
from schemas.tables.ledger import Analyses
from schemas.version import code_version, fingerprint
from warehouse.connection import scalar
from warehouse.draft import drafting
from warehouse.layout import insert


def publish_analysis(path: Path, analysis: Analysis, name: str, flow_run_id: str | None) -> tuple[int, bool]:
    """Gives the analysis's number, and whether it is new."""
    identity = fingerprint(analysis.kind, name, analysis.inputs)
    with drafting(path) as draft:
        connection = draft.connection
        if known := scalar(
            connection, "SELECT analysis_id FROM store.analyses WHERE fingerprint = ?", [identity]
        ):
            return known, False
        analysis_id = scalar(connection, "SELECT coalesce(max(analysis_id), 0) + 1 FROM store.analyses")
        row = {
            "analysis_id": analysis_id,
            "kind": analysis.kind,
            "name": name,
            "created_at": now(),
            "fingerprint": identity,
            "inputs": json.dumps(analysis.inputs, ensure_ascii=False),
            "remarks": "\n".join(analysis.remarks),
            "code_version": code_version(),
            "flow_run_id": flow_run_id,
        }
        insert(connection, "store.analyses", from_rows(Analyses, [row]))
        for table, frame in analysis.tables.items():
            insert(connection, f"store.{name_of(table)}", frame.with_columns(analysis_id=analysis_id))
        draft.changed = True
    return analysis_id, True
