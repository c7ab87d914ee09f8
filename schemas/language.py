"""The language that this run speaks."""

import os

from schemas.words import Lang


def language() -> Lang:
    return "zh" if os.environ.get("WASTEGAS_LANG", "").lower().startswith("zh") else "en"
