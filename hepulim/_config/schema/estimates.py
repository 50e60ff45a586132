"""The values that say how the background is estimated from the control regions."""

from typing import Annotated

from pydantic import BeforeValidator, WithJsonSchema

from hepulim._base.errors import HepulimError, one_of
from hepulim._stats.backgrounds.kinds import SHAPES
from hepulim._text import numbers


def _shape(value: object) -> str | dict[str, float]:
    is_keyed = isinstance(value, dict) and len(value) == 1
    ((name, number),) = value.items() if isinstance(value, dict) and is_keyed else [(value, None)]
    name = one_of(SHAPES, "shape")(str(name).lower())
    if not SHAPES[name]:
        if number is not None:
            raise HepulimError(f"{name} takes no number. Write background_shape: {name}.")
        return name
    if number is None:
        raise HepulimError(f"{name} needs its {SHAPES[name]}. Write {{{name}: NUMBER}}.")
    return {name: numbers.positive(number)}


_SHAPE_SCHEMA = {
    "anyOf": [
        {"enum": [name for name, parameter in SHAPES.items() if not parameter]},
        *(
            {
                "type": "object",
                "properties": {name: {"description": f"The {parameter}."}},
                "required": [name],
            }
            for name, parameter in SHAPES.items()
            if parameter
        ),
    ]
}
Shape = Annotated[str | dict[str, float], BeforeValidator(_shape), WithJsonSchema(_SHAPE_SCHEMA)]
