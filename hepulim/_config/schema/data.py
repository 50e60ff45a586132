"""The keys that name a sample's files."""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, WithJsonSchema, model_validator

from hepulim._base.errors import HepulimError, quoted, suggestion
from hepulim._config.schema import fields as f
from hepulim._text import numbers


def _default(value: object) -> bool | int | float:
    """Of the type that it is written in, as in C++."""
    if (text := str(value).lower()) in ("true", "false"):
        return text == "true"
    return int(text) if re.fullmatch(r"[-+]?[0-9]{1,18}", text) else numbers.number(value)


def _alias(value: object) -> str:
    if not re.fullmatch(r"[A-Za-z_]\w*", str(value)):
        raise HepulimError(f"a friend's name is one word, such as scores, not {quoted(value)}")
    return str(value)


_Default = Annotated[
    bool | int | float,
    BeforeValidator(_default),
    WithJsonSchema({"type": ["boolean", "number", "string"]}),
]


class Friend(f.Section):
    files: f.OneOrMore[f.Text] | None = None
    """One for each of the sample's files, in the same order. By default, those files."""
    tree: f.Text | None = None
    """May be left out where the file has just one tree."""
    name: Annotated[str, BeforeValidator(_alias)] | None = None
    """What may stand before its branches, as in name.branch. By default, the tree's name."""

    @model_validator(mode="before")
    @classmethod
    def _whole(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not (given.keys() - {"name"}):
            raise HepulimError("a friend is written as {files: scores/*.root, tree: scores}")
        for key in given:
            if key not in cls.model_fields:
                raise HepulimError(
                    f"unknown key {quoted(key)}. {suggestion(str(key), cls.model_fields)}"
                )
        return given


class Data(f.Section):
    files: f.OneOrMore[f.Text]
    """ROOT or Parquet files, or .txt lists of them: paths relative to this file, globs or URLs."""
    tree: f.Text | None = None
    """May be left out where the file has just one tree. A pattern takes all that match."""
    friends: f.NoneOrMore[Friend] | None = None
    """Trees with further branches for the same entries. By default, those that a tree names."""
    missing_tree: Literal["refuse", "skip"] | None = None
    """What to do with a file that lacks the tree. Default: refuse."""
    defaults: dict[str, _Default] | None = None
    """A value for each branch that some of the files lack."""
