"""Typed settings in which every default is a row with a value, a unit and a source."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from math import inf, log
from types import NoneType, UnionType
from typing import Annotated, Any, ClassVar, Self, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic.fields import FieldInfo

from schemas.errors import WastegasError, did_you_mean
from schemas.invalid import advised, closed, refusal
from schemas.wording import at
from schemas.words import joined, say

ASSUMED = "our assumption"
SET_BY_USER = "set by the user"
SHARE = "fraction"

Share = Annotated[float, Field(ge=0, le=1)]
Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]


@dataclass(frozen=True)
class Parameter:
    """One value with its provenance. `low` and `high` bound its 95 % range, where it has one."""

    value: Any
    unit: str
    source: str
    description: str = ""
    low: float | None = None
    high: float | None = None
    range_source: str | None = None
    spread: float | None = None
    """The range as a relative half-width, if it was declared so."""
    spread_setting: str | None = None
    """For the shares of a whole: the setting that holds their spread."""
    bounds: tuple[float, float] = (-inf, inf)
    """The least and the most that is possible."""

    def set_to(self, value: Any) -> "Parameter":
        """The same parameter at a user's value. Its range keeps its relative width, on both sides."""
        if value == self.value:
            return self
        changed = replace(self, value=value, source=SET_BY_USER)
        if self.low is None or self.high is None:
            return changed
        below, above = self.value - self.low, self.high - self.value
        if self.value:
            below, above = below * value / self.value, above * value / self.value
        elif self.spread:
            below = above = value * self.spread
        # A default at the end of its range has no width on that side, but the user's value needs one.
        low, high = max(value - (below or above), 0), min(value + (above or below), self.bounds[1])
        return replace(
            changed, low=low, high=high, range_source=f"{self.range_source}, fitted to the user's value"
        )

    def ranging(self, low: float, high: float, where: str) -> "Parameter":
        """The same parameter with a user's range."""
        if not low <= self.value <= high:
            raise ValueError(say("settings.range.beside", where=where, low=low, high=high, value=self.value))
        if high > self.bounds[1]:
            raise ValueError(
                say(
                    "settings.range.too_high", where=where, most=self.bounds[1], advice=self.likely_slip(high)
                )
            )
        return replace(self, low=low, high=high, spread=None, range_source=SET_BY_USER)

    def likely_slip(self, value: float) -> str:
        """Advice on a value that is out of bounds."""
        (least, most), numerator, _, denominator = self.bounds, *self.unit.partition("/")
        if most <= 2 < 2 * value and value <= 100 * most and (SHARE in self.unit or self.unit == "1/year"):
            return say("settings.slip.share")
        slips = {
            100: "per_cent" if denominator in ("", numerator) else "point",
            1e3: "small_unit",
            1e4: "wan",
            1e-3: "large_unit",
        }
        usual = self.value if isinstance(self.value, float) and self.value > 0 else most / 2
        if (
            value > 0
            and isinstance(self.value, float | dict)
            and (fit := [f for f in slips if least <= value / f <= most])
        ):
            factor = min(fit, key=lambda factor: abs(log(value / factor / usual)))
            question = say(f"settings.slip.{slips[factor]}")
            return say("settings.slip.would_be", question=question, unit=self.unit, value=value / factor)
        return say("settings.slip.unit", unit=self.unit) if self.unit not in ("", SHARE) else ""


def parameter(
    value: Any,
    unit: str,
    source: str,
    description: str,
    *,
    within: tuple[float, float] | None = None,
    spread: float | tuple[float, float] | None = None,
    spread_source: str = ASSUMED,
    spread_setting: str | None = None,
) -> Any:
    """Declare a setting.

    `within` is the bounds of the possible, unless its type has them. `spread` is its 95 % range: a relative
    half-width, or the two ends.
    """
    row = Parameter(value, unit, source, description, spread_setting=spread_setting)
    if isinstance(spread, tuple):
        row = replace(row, low=spread[0], high=spread[1], range_source=spread_source)
    elif isinstance(value, dict):
        row = replace(row, spread=spread)
    elif spread is not None:
        low, high = value * (1 - spread), value * (1 + spread)
        row = replace(row, low=low, high=high, range_source=spread_source, spread=spread)
    least, most = within or (None, None)
    field: Any = Field(
        value, description=f"{description} ({unit})" if unit else description, ge=least, le=most
    )
    field.metadata.append(row)
    return field


def unwrapped(annotation: Any) -> tuple[Any, list[Any]]:
    """A type without `Annotated` and `| None`, and what it was annotated with."""
    notes: list[Any] = []
    while (origin := get_origin(annotation)) in (Annotated, Union, UnionType):
        annotation, *more = (argument for argument in get_args(annotation) if argument is not NoneType)
        for note in more if origin is Annotated else ():
            notes += note.metadata if isinstance(note, FieldInfo) else [note]
    return annotation, notes


def bounds_of(annotation: Any) -> tuple[float, float]:
    """Those of a number, or of the numbers in a table."""
    kind, notes = unwrapped(annotation)
    if get_origin(kind) is dict:
        return bounds_of(get_args(kind)[1])
    least = [getattr(note, name) for note in notes for name in ("ge", "gt") if hasattr(note, name)]
    most = [getattr(note, name) for note in notes for name in ("le", "lt") if hasattr(note, name)]
    return max(least, default=-inf), min(most, default=inf)


@cache
def declared_in(model: type[BaseModel]) -> dict[str, Parameter]:
    """The fields that `parameter` has declared."""
    return {
        name: replace(row, bounds=bounds_of(field.rebuild_annotation()))
        for name, field in model.model_fields.items()
        for row in field.metadata
        if isinstance(row, Parameter)
    }


class Section(BaseModel):
    """A group of settings. Unknown keys, NaN and infinity are refused."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
    )

    only_as_override: ClassVar[Mapping[str, Any]] = {}
    """The types of the keys that otherwise follow from other parameters."""

    def tabled_defaults(self) -> Mapping[str, Parameter]:
        """Defaults of the fields that are tables, by dotted key."""
        return {}

    def idle(self) -> Mapping[str, str]:
        """The fields that another setting has switched off, each with that setting."""
        return {}

    def as_laid_out(self, shares: dict[str, float]) -> dict[str, float]:
        """A set of shares, by full key, as formulas get it."""
        return shares

    def impossible(self, key: str, value: float) -> str | None:
        """Why a number of this section cannot have a value that its bounds allow."""
        return None

    @model_validator(mode="after")
    def _no_idle_setting(self) -> Self:
        for name, because in self.idle().items():
            if getattr(self, name) != type(self).model_fields[name].default:
                raise ValueError(say("settings.idle", name=name, because=because))
        return self

    def parameters(self, prefix: str = "") -> dict[str, Parameter]:
        """Every parameter in force here and below, by dotted key."""
        return {prefix + key: default.set_to(value) for key, default, value in self._declared()}

    def _declared(self) -> Iterator[tuple[str, Parameter, Any]]:
        tabled = self.tabled_defaults()
        for key, default, value in self._fields():
            about = {name: getattr(default, name) for name in ("description", "spread_setting", "bounds")}
            yield key, replace(tabled[key], **about) if key in tabled else default, value

    def _fields(self) -> Iterator[tuple[str, Parameter, Any]]:
        declared = declared_in(type(self))
        for name in type(self).model_fields:
            for key, leaf in flatten(getattr(self, name), name):
                if isinstance(leaf, Section):
                    yield from ((f"{key}.{inner}", row, value) for inner, row, value in leaf._declared())
                elif name in declared:
                    yield key, _entry(declared[name], key), leaf


def _entry(row: Parameter, key: str) -> Parameter:
    """The row of one entry, if the default is a table that has it."""
    entries = dict(flatten(row.value, key.partition(".")[0])) if isinstance(row.value, dict) else {}
    return replace(row, value=entries[key]) if key in entries else row


KeyT = TypeVar("KeyT")


def sums_to_one(shares: dict[KeyT, float]) -> dict[KeyT, float]:
    """Refuse shares that do not make up a whole, beyond the rounding of a printed table."""
    if abs((total := sum(shares.values())) - 1) > 0.005:
        raise ValueError(say("settings.shares", total=total))
    return shares


def flatten(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """The leaves of nested tables, by dotted key."""
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from flatten(inner, f"{key}.{name}" if key else str(name))
    else:
        yield key, value


def nest(dotted: Mapping[str, Any]) -> dict[str, Any]:
    """The nested tables that dotted keys spell."""
    tree: dict[str, Any] = {}
    for key, value in dotted.items():
        for name in reversed(key.split(".")):
            value = {name: value}
        tree = merge(tree, value)
    return tree


def merge(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Nested tables with `changes` laid over them."""
    merged = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, dict) and isinstance(merged.get(key), dict)
        merged[key] = merge(merged[key], value) if both_tables else value
    return merged


ModelT = TypeVar("ModelT", bound=BaseModel)


def parse(model: type[ModelT], data: Mapping[str, Any], where: str) -> ModelT:
    """Validate settings, reporting every fault with its key and, for a mistyped key, the right one."""
    try:
        parsed = model.model_validate(data)
    except ValidationError as error:
        raise WastegasError(*(at(where, _explain(model, fault)) for fault in error.errors())) from None
    if keys := list(_truth_as_number(data, parsed.model_dump(mode="json"))):
        raise WastegasError(*(at(where, say("settings.truth_as_number", key=key)) for key in keys))
    return parsed


def _truth_as_number(given: Any, parsed: Any, key: str = "") -> Iterator[str]:
    """pydantic takes `true` for 1, which would read `recovery_share = true` as all of the gas."""
    if isinstance(given, bool) and not isinstance(parsed, bool):
        yield key.lstrip(".")
    elif isinstance(given, dict) and isinstance(parsed, dict):
        for name in (name for name in given if str(name) in parsed):
            yield from _truth_as_number(given[name], parsed[str(name)], f"{key}.{name}")
    elif isinstance(given, list) and isinstance(parsed, list):
        for number, pair in enumerate(zip(given, parsed, strict=False), start=1):
            yield from _truth_as_number(*pair, f"{key}.#{number}")


def _explain(model: type[BaseModel], fault: Mapping[str, Any]) -> str:
    path = [f"#{part + 1}" if isinstance(part, int) else part for part in fault["loc"] if part != "[key]"]
    key = ".".join(path)
    if fault["type"] == "extra_forbidden":
        known = list(_keys(model))
        elsewhere = [other for other in known if other.rpartition(".")[2] == path[-1]]
        hint = did_you_mean(key, elsewhere or known) or did_you_mean(path[-1], known)
        if elsewhere and not hint:
            hint = say("common.did_you_mean", choice=elsewhere[0])
        if path[-1] in elsewhere and len(path) > 1 and hint == say("common.did_you_mean", choice=path[-1]):
            # TOML puts a line that is added at the end under the last heading.
            hint = say("settings.move_up", key=path[-1])
        return say("settings.unknown_key", key=key, hint=hint or say("settings.remove"))
    if fault["type"] == "missing":
        return say("settings.missing", key=key)
    why = refusal(fault)
    if fault["type"].startswith(("less_than", "greater_than")):
        why = advised(why, _declared_at(model, path).likely_slip(float(fault["input"])))
    if fault["type"] in ("model_type", "dict_type"):
        why = say("settings.is_a_table", key=key)
    if fault["type"] == "literal_error":
        hint = did_you_mean(str(fault["input"]), fault["ctx"]["expected"].split("'")[1::2])
        why = joined([closed(why), hint], "nothing")
    shown = "" if isinstance(fault["input"], dict | list) else f" = {fault['input']!r}"
    return at(key + shown, closed(why)) if key else closed(why)


def _declared_at(model: type[BaseModel], path: list[str]) -> Parameter:
    """What is known of the number at this place: all, if `parameter` declared it, else its bounds."""
    annotation: Any = model
    row = None
    for name in path:
        kind = unwrapped(annotation)[0]
        if name in getattr(kind, "model_fields", ()):
            annotation, row = kind.model_fields[name].rebuild_annotation(), declared_in(kind).get(name)
        elif get_args(kind):
            annotation = get_args(kind)[-1]
    return row or Parameter(None, SHARE, "", bounds=bounds_of(annotation))


def _keys(annotation: Any, prefix: str = "") -> Iterator[str]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield prefix + name
            yield from _keys(field.annotation, f"{prefix}{name}.")
    else:
        for inner in get_args(annotation):
            yield from _keys(inner, prefix)
