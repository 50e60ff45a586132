"""Every key of a config. The docstrings become the descriptions in the JSON Schema."""

import json
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from hepulim._base.cautions import CODES
from hepulim._base.errors import HepulimError, one_of, quoted, suggestion
from hepulim._base.geometry import overlap
from hepulim._config.outputs import COLUMNS, FORMATS
from hepulim._config.schema import fields as f
from hepulim._config.schema.data import Data
from hepulim._config.schema.estimates import Alpha, Shape, Shares, SignalLeakage, SimulatedAlpha
from hepulim._config.schema.fields import Incomplete, Section
from hepulim._stats.methods import DEFAULT_METHODS, METHODS
from hepulim._text.numbers import number, too_uncertain

Method = Annotated[str, BeforeValidator(one_of(METHODS)), WithJsonSchema({"enum": [*METHODS]})]
Format = Annotated[str, BeforeValidator(one_of(FORMATS)), WithJsonSchema({"enum": [*FORMATS]})]
Column = Annotated[str, BeforeValidator(one_of(COLUMNS)), WithJsonSchema({"enum": [*COLUMNS]})]
WarningCode = Annotated[
    str, BeforeValidator(one_of(CODES, "warning")), WithJsonSchema({"enum": [*CODES]})
]


class Axis(Section):
    variable: f.Formula
    label: f.Label | None = None
    signal: f.Window
    """[low, high)"""
    sidebands: f.Windows | None = None
    corners: f.Windows | None = None
    """This axis's extent of the corner bands. Default: its sidebands."""

    @model_validator(mode="after")
    def _windows_are_apart(self) -> Self:
        for name, windows in (("sidebands", self.sidebands), ("corners", self.corners)):
            if pair := overlap([(low, high) for low, high in (self.signal, *(windows or []))]):
                first, second = (f"[{low:.10g}, {high:.10g})" for low, high in pair)
                raise HepulimError(
                    f"the windows {first} and {second} overlap. The signal window and the {name} "
                    "may touch, but an event must not lie in two regions."
                )
        return self


class Counts(Section):
    observed: f.Count | None = None
    """May be left out while blind."""
    sideband: Annotated[f.OneOrMore[f.Count], Field(max_length=2)] | None = None
    """The total, or one count per axis."""
    corner: f.Count | None = None


class Background(Section):
    data: Data | None = None
    """A simulated sample, which goes through the channel's selection."""
    weight: f.Formula | None = None
    count: f.Count | None = None
    """Simulated events in the signal region, counted elsewhere."""
    alpha: f.Ratio | None = None
    """The data's luminosity over the simulated sample's."""
    value: f.NonNegative | None = None
    """Expected events in the signal region."""
    uncertainty: f.Uncertainty | None = None
    """On the value: absolute, or relative with %."""

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        kind = _kind(self, data=["alpha", "weight"], count=["alpha"], value=["uncertainty"])
        if kind != "value" and self.alpha is None and self.weight is None:
            raise Incomplete("alpha is missing: 1/3 for a sample three times the data")
        if self.value == 0 and self.uncertainty:
            raise HepulimError("a value of 0 has no uncertainty. Use {count: 0, alpha: ...}.")
        if (
            self.value
            and isinstance(self.uncertainty, float)
            and self.uncertainty > 10 * self.value
        ):
            raise HepulimError(too_uncertain(self.uncertainty, self.value))
        return self


class Factor(Section):
    label: f.Label | None = None
    value: f.Positive | None = None
    data: Data | None = None
    """A signal sample, from which the efficiency is counted."""
    generated: f.Positive | None = None
    """The events generated for that sample, or the sum of their weights."""
    weight: f.Formula | None = None
    uncertainty: f.Uncertainty | None = None
    """Absolute, or relative with %."""

    @model_validator(mode="before")
    @classmethod
    def _from_bare_value(cls, given: Any) -> Any:
        return given if isinstance(given, dict) else {"value": given}

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        kind = _kind(self, value=[], data=["generated", "weight"])
        if kind == "data" and self.generated is None:
            raise Incomplete("generated is missing: the number of events before any selection")
        if isinstance(self.uncertainty, str) and number(self.uncertainty) > 1:
            raise HepulimError("a factor's uncertainty is limited to 100%")
        if isinstance(self.uncertainty, float) and self.uncertainty > (self.value or 1):
            raise HepulimError(too_uncertain(self.uncertainty, self.value or 1))
        return self


def _kind(section: Section, **companions: list[str]) -> str:
    """The one key that says what a section is, with no key that belongs to another kind."""
    given = [key for key in companions if getattr(section, key) is not None]
    if len(given) != 1:
        raise Incomplete(f"give exactly one of {', '.join(companions)}")
    for key in (key for keys in companions.values() for key in keys):
        if getattr(section, key) is not None and key not in companions[given[0]]:
            raise HepulimError(f"{key} does not go with {given[0]}")
    return given[0]


class Channel(Section):
    label: f.Label | None = None
    """The channel's name in tables and figures. $...$ is mathematics."""
    data: Data | None = None
    counts: Counts | None = None
    """Events counted elsewhere, in place of data and regions."""
    define: dict[f.Name, f.Formula] | None = None
    """New variables, which may use each other."""
    cut: f.NoneOrMore[f.Formula] | None = None
    """As in ROOT. All cuts of a list apply, and give a cut flow."""
    event_id: f.OneOrMore[f.Formula] | None = None
    """The branches that identify an event, where one row is one candidate."""
    candidates: f.Candidates | None = None
    """Which of an event's candidates count, after the cut."""
    regions: Annotated[f.OneOrMore[Axis], Field(max_length=2)] | None = None
    """One or two axes."""
    background_shape: Shape | None = None
    """How the background runs across the regions. Default: linear, as in the paper."""
    alpha: Alpha | None = None
    """The sidebands' scale, one per axis, or a simulation. Default: from the geometry."""
    beta: f.Ratio | None = None
    """The scale of the corner bands. Default: from the geometry."""
    sideband_weights: Literal["pooled", "per_axis"] | None = None
    extrapolation_uncertainty: f.Relative | None = None
    """Relative, on alpha and beta together."""
    signal_leakage: SignalLeakage | None = None
    """Signal in the control regions: its shares, or sample to count them in the efficiency's."""
    backgrounds: dict[f.Name, Background] | None = None
    """Added to the sideband estimate."""
    factors: dict[f.Name, Factor] | None = None
    """rate = signal events / product of factors. At the top level, shared by all channels."""
    accept: f.NoneOrMore[WarningCode] | None = None
    """The codes of warnings that you have weighed. They then appear only in results.json."""


class Rate(Section):
    label: f.Label | None = None
    unit: f.Label | None = None


class Output(Section):
    directory: f.Text = "results"
    formats: f.NoneOrMore[Format] = Field(default=["latex", "plots"])
    rounding: Literal["nearest", "up"] = "nearest"
    """up never understates a limit."""
    columns: f.OneOrMore[Column] | None = None
    """The columns of the table of limits. Default: all that apply."""
    caption: f.Label | None = None
    label: f.Reference = "tab:limits"
    """For \\ref."""


class Config(Channel):
    """A hepulim analysis. A channel's key at the top level is every channel's default."""

    title: f.Label | None = None
    cl: f.OneOrMore[f.Level] = Field(default=[0.9])
    """Confidence levels: 0.9 or 90%."""
    methods: f.OneOrMore[Method] = Field(default=list(DEFAULT_METHODS))
    blind: f.Flag = False
    """Keep the signal region out of every output."""
    combine: f.Flag = False
    """Also give one limit on a rate common to the channels."""
    systematics: Literal["bayesian", "cousins_highland"] = "bayesian"
    rate: Rate | None = None
    output: Output | None = None
    channels: Annotated[dict[f.Name, Channel], Field(min_length=1)] | None = None


_SECTIONS: dict[str, type[Section]] = {
    "data": Data,
    "regions": Axis,
    "counts": Counts,
    "alpha": SimulatedAlpha,
    "signal_leakage": Shares,
    "rate": Rate,
    "output": Output,
}
_NAMED_SECTIONS: dict[str, type[Section]] = {
    "channels": Channel,
    "backgrounds": Background,
    "factors": Factor,
}


def unknown_key(key: tuple[str | int, ...]) -> str:
    """What to say of a key that its section lacks."""
    *parents, name = (part for part in key if isinstance(part, str))
    section: type[Section] = Config
    while parents:
        parent = parents.pop(0)
        section = _SECTIONS.get(parent) or _NAMED_SECTIONS[parent]
        if parent in _NAMED_SECTIONS:
            parents.pop(0)
    if name in ("weight", "weights") and section in (Config, Channel, Data):
        return (
            "data cannot be weighted, since the method needs counts. A simulated sample's weight "
            "stands beside its data key, under backgrounds or factors."
        )
    if name in Config.model_fields and section is not Config:
        level = "the channel's level" if name in Channel.model_fields else "the top level"
        return f"unknown key here: {name} belongs at {level}. Check the indentation."
    return f"unknown key {quoted(name)}. {suggestion(name, section.model_fields)}"


def json_schema() -> str:
    schema = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **Config.model_json_schema(),
    }
    bare = {"type": ["number", "string"], "description": "A value without uncertainty."}
    schema["$defs"]["Factor"] = {"anyOf": [schema["$defs"]["Factor"], bare]}
    return json.dumps(schema, indent=2) + "\n"
