"""The process in which `wastegas serve` runs the Prefect server. It also hands out the reports."""

import hmac
import os
import re
import signal
import sys
import threading
from base64 import b64encode
from pathlib import Path

from starlette.requests import Request
from starlette.responses import FileResponse, PlainTextResponse, Response
from starlette.routing import Route

from schemas.language import spoken
from schemas.places import warehouse_path
from schemas.words import say

REPORTS = "/reports"
# The sandbox keeps a report's scripts from the password that the UI stores in the browser.
_HEADERS = {"Content-Security-Policy": "sandbox allow-scripts allow-downloads", "Cache-Control": "no-store"}


def is_served(report: Path, warehouse: Path) -> bool:
    named = re.fullmatch(rf"{re.escape(warehouse.stem)}-release-\d+-(\w+-)?[a-z]+\.html", report.name)
    return bool(named) and report.parent == warehouse.parent and report.is_file()


def _report(request: Request) -> Response:
    from prefect.settings import get_current_settings

    if password := get_current_settings().server.api.auth_string:
        wanted = b"Basic " + b64encode(password.get_secret_value().encode())
        if not hmac.compare_digest(request.headers.get("authorization", "").encode(), wanted):
            ask = {"WWW-Authenticate": 'Basic realm="wastegas", charset="UTF-8"'}
            return PlainTextResponse(spoken(say("flows.serve.login")), 401, ask)
    warehouse = warehouse_path()
    if not is_served(report := warehouse.parent / request.path_params["name"], warehouse):
        return PlainTextResponse(spoken(say("flows.serve.no_report")), 404)
    return FileResponse(report, headers=_HEADERS)


def _end_with_parent() -> None:
    """Standard input closes when `serve` is gone, however it went."""
    while os.read(0, 1):
        pass
    signal.raise_signal(signal.SIGTERM)


def main(host: str, port: int) -> None:
    import uvicorn
    from prefect.server.api.server import create_app

    threading.Thread(target=_end_with_parent, daemon=True).start()
    app = create_app(final=True)
    app.router.routes.insert(0, Route(f"{REPORTS}/{{name}}", _report))
    uvicorn.run(app, host=host, port=port, log_level="warning", timeout_graceful_shutdown=5)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
