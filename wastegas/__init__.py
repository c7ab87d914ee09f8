"""The library: reading yearbook tables and computing methane. It needs no server and no warehouse."""

from schemas.errors import WastegasError
from wastegas.inputs.config import load_settings
from wastegas.notebook import estimate

__all__ = ["WastegasError", "estimate", "load_settings"]
