"""Typed settings in which every default is a row with a value, a unit and a source."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, Self, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from schemas.errors import WastegasError, did_you_mean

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

    def set_to(self, value: Any) -> "Parameter":
        """The same parameter at a user's value. Its range keeps its relative width."""
        if value == self.value:
            return self
        if self.low is None or self.high is None:
            return Parameter(value, self.unit, SET_BY_USER, self.description)
        if self.value:
            low, high = self.low * value / self.value, self.high * value / self.value
        elif self.spread:
            low, high = value * (1 - self.spread), value * (1 + self.spread)
        else:
            low, high = self.low, max(self.high, value)
        source = f"{self.range_source}, fitted to the user's value"
        high = min(high, 1) if self.unit == SHARE else high
        return Parameter(value, self.unit, SET_BY_USER, self.description, low, high, source)

    def ranging(self, low: float, high: float, where: str) -> "Parameter":
        """The same parameter with a user's range."""
        if not low <= self.value <= high:
            raise ValueError(f"{where}: the range {low:g} to {high:g} must hold the value, {self.value:g}")
        if self.unit == SHARE and high > 1:
            raise ValueError(f"{where}: a share cannot exceed 1")
        return replace(self, low=low, high=high, range_source=SET_BY_USER)


def parameter(
    value: Any,
    unit: str,
    source: str,
    description: str,
    *,
    spread: float | tuple[float, float] | None = None,
    spread_source: str = ASSUMED,
) -> Any:
    """Declare a setting. `spread` is its 95 % range: a relative half-width, or the two ends."""
    row = Parameter(value, unit, source, description)
    if spread is not None:
        low, high = spread if isinstance(spread, tuple) else (value * (1 - spread), value * (1 + spread))
        row = replace(row, low=low, high=high, range_source=spread_source)
        row = row if isinstance(spread, tuple) else replace(row, spread=spread)
    field: Any = Field(value, description=f"{description} ({unit})" if unit else description)
    field.metadata.append(row)
    return field


class Section(BaseModel):
    """A group of settings. Unknown keys, NaN and infinity are refused."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    def tabled_defaults(self) -> Mapping[str, Parameter]:
        """Defaults of the fields that are tables, by dotted key."""
        return {}

    def idle(self) -> Mapping[str, str]:
        """The fields that another setting has switched off, each with that setting."""
        return {}

    @model_validator(mode="after")
    def _no_idle_setting(self) -> Self:
        for name, because in self.idle().items():
            if getattr(self, name) != type(self).model_fields[name].default:
                raise ValueError(f"{name} has no effect while {because}. Change either")
        return self

    def parameters(self, prefix: str = "") -> dict[str, Parameter]:
        """Every parameter in force here and below, by dotted key."""
        return {prefix + key: default.set_to(value) for key, default, value in self._declared()}

    def _declared(self) -> Iterator[tuple[str, Parameter, Any]]:
        tabled = self.tabled_defaults()
        for key, default, value in self._fields():
            yield (
                key,
                replace(tabled[key], description=default.description) if key in tabled else default,
                value,
            )

    def _fields(self) -> Iterator[tuple[str, Parameter, Any]]:
        for name, field in type(self).model_fields.items():
            declared = next((item for item in field.metadata if isinstance(item, Parameter)), None)
            for key, leaf in flatten(getattr(self, name), name):
                if isinstance(leaf, Section):
                    yield from ((f"{key}.{inner}", row, value) for inner, row, value in leaf._declared())
                elif declared:
                    yield key, declared, leaf


KeyT = TypeVar("KeyT")


def sums_to_one(shares: dict[KeyT, float]) -> dict[KeyT, float]:
    """Refuse shares that do not make up a whole, beyond the rounding of a printed table."""
    if abs((total := sum(shares.values())) - 1) > 0.005:
        raise ValueError(f"the shares sum to {total:.4g}. Give every share, as fractions that sum to 1")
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
        raise WastegasError(*(f"{where}: {_explain(model, fault)}" for fault in error.errors())) from None
    if keys := list(_truth_as_number(data, parsed.model_dump(mode="json"))):
        raise WastegasError(*(f"{where}: {key} is true or false, but must be a number." for key in keys))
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
            hint = f' Did you mean "{elsewhere[0]}"?'
        return f'unknown key "{key}".{hint or " Remove it."}'
    if fault["type"] == "missing":
        return f'"{key}" is missing. Add it.'
    message = fault["msg"].removeprefix("Value error, ").rstrip(".")
    if fault["type"] == "less_than_equal" and fault["ctx"]["le"] <= 2:
        message += ". Give a share as a fraction: 0.5, not 50"
    if fault["type"] in ("model_type", "dict_type"):
        message = f"this is a table of settings. Write it as [{key}], with its keys below"
    if fault["type"] == "literal_error":
        hint = did_you_mean(str(fault["input"]), fault["ctx"]["expected"].split("'")[1::2])
        message += f".{hint}" if hint else ""
    shown = "" if isinstance(fault["input"], dict | list) else f" = {fault['input']!r}"
    end = "" if message.endswith("?") else "."
    return f"{key}{shown}: {message}{end}" if key else message + end


def _keys(annotation: Any, prefix: str = "") -> Iterator[str]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield prefix + name
            yield from _keys(field.annotation, f"{prefix}{name}.")
    else:
        for inner in get_args(annotation):
            yield from _keys(inner, prefix)
