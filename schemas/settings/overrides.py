"""Values of a parameter for one region and period, and the parameters that can have them."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self, get_args, get_origin

from pydantic import TypeAdapter, ValidationError, model_validator

from schemas.invalid import advised, refusal
from schemas.parameters import Parameter, Section, bounds_of, declared_in, flatten, sums_to_one, unwrapped
from schemas.settings.inputs import Year
from schemas.words import say

# Stands for the year in the path of a parameter that is tabled by year.
THIS_YEAR = 0


class Override(Section):
    """One parameter for a region and all in it, over some years or all."""

    region: str
    parameter: str
    value: float | str
    from_year: Year | None = None
    to_year: Year | None = None
    source: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _as_a_table_gives_it(cls, row: Any) -> Any:
        if not isinstance(row, dict):
            return row
        row = dict(row)
        if "year" in row and not {"from_year", "to_year"} & row.keys():
            row["from_year"] = row["to_year"] = row.pop("year")
        if isinstance(row.get("value"), str):
            with suppress(ValueError):
                row["value"] = float(row["value"])
        return row

    @model_validator(mode="after")
    def _years_in_order(self) -> Self:
        if self.from_year and self.to_year and self.to_year < self.from_year:
            raise ValueError(say("settings.years_reversed", first="from_year", last="to_year"))
        return self


@dataclass(frozen=True)
class Variable:
    """A parameter that can vary by region and year. If it is tabled by year, its key leaves the year out."""

    path: tuple[str | int, ...]
    annotation: Any
    row: Parameter
    whole: str | None = None
    """The key of the set of shares that it is one of."""

    @property
    def key(self) -> str:
        return ".".join(str(name) for name in self.path if name != THIS_YEAR)

    def fault(self, value: float | str) -> str | None:
        """Why it cannot have this value."""
        try:
            _adapter(self.annotation).validate_python(value)
        except ValidationError as error:
            slip = self.row.likely_slip(value) if isinstance(value, float) else ""
            return advised(refusal(error.errors()[0]), slip)
        return None


_adapter = cache(TypeAdapter)


def variables(section: Section, path: tuple[str, ...] = ()) -> Iterator[Variable]:
    """Every real number that `parameter` has declared here and below, whether or not it is set."""
    yield from _own_variables(type(section), path)
    for name, value in section:
        for key, leaf in flatten(value, name):
            if isinstance(leaf, Section):
                yield from variables(leaf, (*path, *key.split(".")))


@cache
def _own_variables(model: type[Section], path: tuple[str, ...]) -> list[Variable]:
    found = [
        variable
        for name, row in declared_in(model).items()
        for variable in _leaves(Variable((*path, name), model.model_fields[name].rebuild_annotation(), row))
    ]
    for key, annotation in model.only_as_override.items():
        unit = "fraction" if bounds_of(annotation)[1] == 1 else ""
        found.append(
            Variable((*path, key), annotation, Parameter(None, unit, "", bounds=bounds_of(annotation)))
        )
    return found


def _leaves(table: Variable) -> Iterator[Variable]:
    kind, notes = unwrapped(table.annotation)
    if kind is float:
        yield table
    elif get_origin(kind) is dict:
        keys, values = get_args(kind)
        whole = table.key if any(getattr(note, "func", None) is sums_to_one for note in notes) else None
        for name in [THIS_YEAR] if keys == Year else get_args(keys):
            yield from _leaves(replace(table, path=(*table.path, name), annotation=values, whole=whole))


def row_of(place: str) -> str:
    """`place` is a key of `Settings.all_overrides`."""
    table, _, row = place.rpartition(".")
    return say("settings.row", table=table, row=row)
