"""Inputs that the last release and today's code read alike. Each function gives a refresh's arguments."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from schemas.vocabulary.regions import NATION, Regions

_WASTE = (
    "生活垃圾清运量",
    "生活垃圾无害化处理量",
    "生活垃圾卫生填埋无害化处理量",
    "生活垃圾焚烧无害化处理量",
)
_IN_CITY_TABLE = ("generation", "harmless treatment", "Sanitary landfill", "Incineration")
_MUNICIPALITIES = ("Beijing", "Tianjin", "Shanghai", "Chongqing")


def provinces(data: Path) -> list[Path]:
    return sorted(data.glob("tables/prov_*.csv"))


def cities(data: Path, folder: Path) -> list[Path | str]:
    """The provinces with their real cities. The release knows no city, so they are declared."""
    with (data / "cities/city_waste_2001_2020.csv").open(encoding="gbk", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["Province"] not in _MUNICIPALITIES]
    parents, figures = {}, []
    for row in rows:
        code = f"C{row['Prefecture-level city code']}"
        parents[code] = row["Province"].replace("Shannxi", "Shaanxi")
        figures.append([code, row["Year"], *(row[f"{name} (wt)"] for name in _IN_CITY_TABLE)])
    return [*provinces(data), *_declared(folder / "cities", parents, figures)]


def counties(data: Path, folder: Path, count: int = 3100) -> list[Path | str]:
    """The provinces with made-up counties, which landfill less and burn more over 20 years."""
    codes, random = Regions().parts(NATION), np.random.default_rng(0)
    parents, figures = {f"C{i}": codes[i % len(codes)] for i in range(count)}, []
    for code in parents:
        collected = random.uniform(1, 5) * np.cumprod(random.uniform(1.01, 1.07, 20))
        for age, mass in enumerate(collected):
            buried, burnt = mass * (0.7 - 0.01 * age), mass * (0.05 + 0.02 * age)
            figures.append([code, 2000 + age, *(f"{it:.4f}" for it in (mass, buried + burnt, buried, burnt))])
    return [*provinces(data), *_declared(folder / "counties", parents, figures)]


def _declared(folder: Path, parents: dict[str, str], figures: list[list[object]]) -> list[Path | str]:
    folder.mkdir(exist_ok=True)
    _write(folder / "regions.csv", ("code", "name", "parent"), ((c, c, p) for c, p in parents.items()))
    _write(folder / "waste.csv", ("地区", "年份", *(f"{name}(万吨)" for name in _WASTE)), figures)
    (folder / "wastegas.toml").write_text('regions = "regions.csv"\n', encoding="utf-8")
    return [folder / "waste.csv", "--config", folder / "wastegas.toml"]


def _write(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])
