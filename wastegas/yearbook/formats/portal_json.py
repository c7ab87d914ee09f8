"""Saved replies of the NBS data portal, and plain lists of records."""

import json
from typing import Any

from schemas.words import say
from wastegas.yearbook.grid import Grid, Numeric
from wastegas.yearbook.limits import CellBudget, NotATable, Unreadable, detail

_HEADER = ["region_code", "region", "year", "indicator", "unit", "value"]


def read_json(text: str) -> Grid:
    try:
        reply = json.loads(text, parse_float=Numeric, parse_int=Numeric, parse_constant=str)
    except (ValueError, RecursionError) as error:
        why = detail(error, getattr(error, "lineno", None))
        raise Unreadable(say("formats.text.json", detail=why)) from None
    try:
        if isinstance(reply, list):
            header = list(dict.fromkeys(key for record in reply for key in record))
            CellBudget().spend(len(reply) * len(header))
            rows = [header, *([record.get(key) for key in header] for record in reply)]
        else:
            rows = _old_portal(reply["returndata"]) if "returndata" in reply else _new_portal(reply["data"])
            rows = _without_empty_regions(rows)
    except (KeyError, TypeError, AttributeError):
        raise NotATable(say("formats.text.other_json")) from None
    return Grid([[_text(cell) for cell in row] for row in rows], of_records=True)


def _old_portal(reply: Any) -> list[list[Any]]:
    nodes = {(axis["wdcode"], node["code"]): node for axis in reply["wdnodes"] for node in axis["nodes"]}
    rows = []
    for figure in reply["datanodes"]:
        codes = {axis["wdcode"]: axis["valuecode"] for axis in figure["wds"]}
        indicator = nodes["zb", codes["zb"]]
        region = nodes.get(("reg", codes.get("reg")), {})
        # The portal writes a missing figure as 0.
        value = figure["data"]["data"] if figure["data"]["hasdata"] is True else None
        name = indicator.get("cname") or indicator["name"]
        rows.append([codes.get("reg"), region.get("cname"), codes["sj"], name, indicator.get("unit"), value])
    return rows


def _new_portal(periods: Any) -> list[list[Any]]:
    return [
        [v.get("da"), v.get("da_name"), period["code"], v["_name"], v.get("du_name"), v["value"]]
        for period in periods
        for v in period["values"]
    ]


def _without_empty_regions(rows: list[list[Any]]) -> list[list[Any]]:
    kept = [i for i in range(len(_HEADER)) if i > 1 or any(row[i] for row in rows)]
    return [[row[i] for i in kept] for row in (_HEADER, *rows)]


def _text(cell: Any) -> str:
    return cell if isinstance(cell, str) else "" if cell is None else json.dumps(cell, ensure_ascii=False)
