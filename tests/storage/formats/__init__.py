"""A small warehouse of each released format, made from made-up figures."""

from pathlib import Path


def sample(version):
    return Path(__file__).with_name(f"format-{version}.duckdb.xz")
