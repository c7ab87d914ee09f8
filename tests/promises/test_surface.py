"""A program written against a release keeps working, so no line of released.txt may go."""

import pytest

from tests.promises.surface import PARTS, released


@pytest.mark.parametrize("kinds", PARTS)
def test_everything_that_was_released_is_still_there(kinds):
    promised = {fact for fact in released() if fact.partition(" ")[0] in kinds.split()}
    assert promised
    assert sorted(promised - set(PARTS[kinds]())) == []
