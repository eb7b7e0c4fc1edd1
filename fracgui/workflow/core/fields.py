"""Declaring a setting once, for validation, the settings form and the command line."""

import re
import types
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, Literal, Self, Union, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from fracgui.errors import InputError

MAX_BLOCK_BINS = 999

Kind = Literal["flag", "integer", "number", "choice", "block", "horizon", "branch", "text"]
_UNIT_SUFFIX = re.compile(r"_(ms|mm|m|deg|hz|percent|m_s)$")
#: These say what kind of number a field of the form takes, and do not follow one in a sentence.
_NOT_UNITS = {"ratio", "amplitude", "probability", "1σ", "R"}


def _parse_block(value: object) -> object:
    if isinstance(value, int):
        value = str(value)
    if isinstance(value, str):
        parts = re.split(r"\s*[x×X]\s*", value.strip())
        if len(parts) > 2 or not all(part.isdecimal() for part in parts):
            raise ValueError("it should be inlines x crosslines, such as 3x3")
        return int(parts[0]), int(parts[-1])
    return value


_Side = Annotated[int, Field(ge=1, le=MAX_BLOCK_BINS)]
Block = Annotated[tuple[_Side, _Side], BeforeValidator(_parse_block)]


def setting(
    default: object,
    group: str,
    title: str,
    description: str,
    unit: str = "",
    limits: tuple[float, float] | None = None,
    step: float = 1,
    kind: Kind | None = None,
    blank: str = "Off",
    advanced: bool = True,
) -> Any:
    """A pydantic field. `blank` is what the form calls an optional setting left unset.

    The form keeps in view only the handful that are not `advanced`. A setting that is declared
    again, with another default, stays in view if it was.
    """
    low, high = limits or (None, None)
    extra: dict[str, Any] = {"group": group, "unit": unit, "step": step, "blank": blank}
    extra |= {"kind": kind, "limits": limits, "advanced": advanced}
    return Field(
        default, title=title, description=description, ge=low, le=high, json_schema_extra=extra
    )


@dataclass(frozen=True)
class FieldSpec:
    name: str
    kind: Kind
    default: object
    optional: bool
    choices: tuple[str, ...]
    group: str
    title: str
    description: str
    unit: str
    limits: tuple[float, float] | None
    step: float
    blank: str
    advanced: bool = True

    @property
    def flag(self) -> str:
        return "--" + _UNIT_SUFFIX.sub("", self.name).replace("_", "-")

    def text(self, value: object) -> str:
        """The value as a person would write it."""
        if value is None or value == "":
            return self.blank[:1].lower() + self.blank[1:]
        if isinstance(value, bool):
            return "on" if value else "off"
        if isinstance(value, tuple | list):
            return "×".join(map(str, value))
        if isinstance(value, float | int):
            unit = "" if self.unit in _NOT_UNITS else self.unit
            return f"{value:g}{unit}" if unit in ("", "°", "%") else f"{value:g} {unit}"
        return str(value)


class Settings(BaseModel):
    """Base of all settings. A name means the same in every method that has it."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True, validate_default=True
    )

    @classmethod
    def from_values(cls, values: Mapping[str, object]) -> Self:
        """Take the values that this class knows, and word any refusal for the user."""
        try:
            return cls.model_validate({k: v for k, v in values.items() if k in cls.model_fields})
        except ValidationError as error:
            problem = error.errors()[0]
            message = problem["msg"].removeprefix("Value error, ").replace("Input", "it")
            message = message.partition(", unable to")[0]
            spec = field_specs(cls).get(str(problem["loc"][0])) if problem["loc"] else None
            if spec is None:
                raise InputError("Settings", f"{message}.", "Change one of them.") from None
            raise InputError(
                f"{spec.title} ({spec.flag})",
                f"{values[spec.name]!r} will not do: {message}.",
                spec.description,
            ) from None

    def changed(self, **values: object) -> Self:
        return self.from_values({**dict(self), **values})


def field_specs(model: type[BaseModel]) -> dict[str, FieldSpec]:
    key: Any = model
    return _field_specs(key)


@cache
def _field_specs(model: type[BaseModel]) -> dict[str, FieldSpec]:
    specs = {}
    bases = (base for base in model.__bases__ if issubclass(base, Settings))
    in_view = {s.name for base in bases for s in field_specs(base).values() if not s.advanced}
    for name, field in model.model_fields.items():
        extra: dict[str, Any] = (
            field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
        )
        is_union = get_origin(field.annotation) in (Union, types.UnionType)
        options = get_args(field.annotation) if is_union else (field.annotation,)
        choices = tuple(str(c) for o in options if get_origin(o) is Literal for c in get_args(o))
        plain: dict[object, Kind] = {bool: "flag", int: "integer", float: "number"}
        specs[name] = FieldSpec(
            name=name,
            kind=extra.get("kind") or ("choice" if choices else plain.get(options[0], "text")),
            default=field.default,
            optional=type(None) in options,
            choices=choices,
            group=extra.get("group", ""),
            title=field.title or name,
            description=field.description or "",
            unit=extra.get("unit", ""),
            limits=extra.get("limits"),
            step=extra.get("step", 1),
            blank=extra.get("blank", "From the file"),
            advanced=extra.get("advanced", True) and name not in in_view,
        )
    return specs
