"""The table of docs/published.md: its published values hold, and its own are current."""

import functools
import re
from decimal import Decimal

import pytest
from support import PROJECT

import hepulim

FOLDER = PROJECT / "examples/published"
ROWS = re.findall(
    r"\| `(\w+)` \| `(\w+)(?:\[(\d)\])?` \| (\S+).* \| (\S+) \|",
    (PROJECT / "docs/published.md").read_text("utf-8"),
)


@functools.cache
def limit(config):
    found = hepulim.run(FOLDER / f"{config}.yaml").to_dict()
    return (found["combined"] or found["channels"][config])["limits"][0]


def test_every_example_is_in_the_table():
    assert {row[0] for row in ROWS} == {path.stem for path in FOLDER.glob("*.yaml")}


@pytest.mark.parametrize(("config", "key", "index", "published", "shown"), ROWS)
def test_a_published_limit(config, key, index, published, shown):
    found = limit(config)[key][int(index)] if index else limit(config)[key]
    assert found == pytest.approx(float(published), rel=0.02)
    last_digit = 10.0 ** Decimal(shown).as_tuple().exponent
    assert found == pytest.approx(float(shown), abs=0.6 * last_digit)
