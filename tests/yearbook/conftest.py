import pytest

from schemas.errors import WastegasError
from tests.yearbook.support import assert_translated


@pytest.fixture(autouse=True)
def errors_are_translated(monkeypatch):
    """Whatever error the reader raises in any of these tests can be said in Chinese."""
    raised = []

    def note(error, *faults):
        raised.append(error)
        Exception.__init__(error, *faults)

    monkeypatch.setattr(WastegasError, "__init__", note)
    yield
    for error in raised:
        trace = error.__traceback__
        while trace and trace.tb_next:
            trace = trace.tb_next
        if trace and trace.tb_frame.f_globals["__name__"].startswith(("wastegas.yearbook", "schemas.vocab")):
            for fault in error.args:
                assert_translated(fault)
