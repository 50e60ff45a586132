"""The datacard format, read back by `hepulim import`."""

from pathlib import Path

import pytest
import yaml
from support import COUNTS, refusal, save_config, succeeds

import hepulim

OUTPUT = {"cl": 0.95, "methods": ["lambda"], "output": {"formats": ["datacard"]}}


def there_and_back(config, name="config"):
    """The results, the card's text, and the results from the card."""
    before = hepulim.run(save_config(config | OUTPUT))
    before.write("out")
    card = Path(f"out/datacard_{name}.txt")
    again = yaml.safe_load(succeeds("import", card).stdout)
    return before.to_dict(), card.read_text("utf-8"), hepulim.run(again | OUTPUT).to_dict()


def limit(results):
    return (results["combined"] or next(iter(results["channels"].values())))["limits"][0]


def test_sidebands_are_a_gmn_line():
    before, card, after = there_and_back(COUNTS)
    rows = [line.split() for line in card.splitlines()]
    assert ["rate", "1", "2"] in rows
    assert ["sidebands_count_config", "gmN", "4", "-", "0.5"] in rows
    assert limit(after)["rate"] == pytest.approx(limit(before)["lambda"], rel=1e-9)


def test_a_combination_with_awkward_names_keeps_its_limit():
    first = COUNTS | {
        "extrapolation_uncertainty": "20%",
        "backgrounds": {"signal": {"value": 1, "uncertainty": {"a b": ["-20%", "+60%"]}}},
        "factors": {"efficiency": "0.5 ± 0.1"},
    }
    second = {
        "counts": {"observed": 5},
        "backgrounds": {
            "#1": {"count": 0, "alpha": 0.3, "uncertainty": {"a_b": "-30%"}},
            "#2": {"value": 2, "uncertainty": "40%", "distribution": "lognormal"},
        },
        "factors": {"y": {"sum": {"g": {"value": 1, "uncertainty": {"a b": "30%"}}, "q": 0.2}}},
    }
    channels = {"1 τ → μ": first, "1 τ → μ/..": second}
    config = {"combine": True, "factors": {"lumi": "3 ± 10%"}, "channels": channels}
    before, card, after = there_and_back(config, "combined")
    assert limit(after)["rate"] == pytest.approx(limit(before)["rate"], rel=0.005)
    assert "inexact_card" not in before["warning_codes"]
    assert len(list(Path("out").glob("datacard_*.txt"))) == 3
    assert all(line.isascii() for line in card.splitlines() if not line.startswith("#"))


@pytest.mark.parametrize(
    "keys",
    [
        {"backgrounds": {"b": "3.6 ± 0.7"}},
        {"backgrounds": {"b": "0 ± 0.6"}},
        {"backgrounds": {"b": "1 ± 1.2"}},
        {"counts": {"observed": 2, "sideband": 9, "corner": 4}, "beta": 0.25},
    ],
)
def test_a_stand_in_is_marked_and_near(keys):
    before, card, after = there_and_back(COUNTS | keys)
    assert before["warning_codes"] == ["inexact_card"]
    assert "is not exact" in card
    assert limit(after)["rate"] == pytest.approx(limit(before)["lambda"], rel=0.03)


def test_a_blind_card_has_no_observation():
    config = COUNTS | {"blind": True, "counts": {"observed": 7319, "sideband": 4}}
    before, card, after = there_and_back(config)
    assert "7319" not in card
    assert limit(after)["rate"] is None
    assert limit(after)["expected_rate"] == pytest.approx(limit(before)["expected"])


@pytest.mark.parametrize(
    ("keys", "word"),
    [
        ({"signal_leakage": {"sideband": 0.1}}, "cannot hold signal_leakage"),
        ({"backgrounds": {"b": "0.01 ± 0.41"}}, "background 'b'"),
    ],
)
def test_what_no_card_comes_near_is_refused(keys, word):
    assert word in refusal("run", save_config(COUNTS | OUTPUT | keys))
