"""Scans and optimisations together with other features."""

import json
from pathlib import Path

import numpy as np
import pytest
from support import refusal, save_config, succeeds, write_tree

import hepulim

X = {"variable": "x", "signal": ["mass - 0.3", "mass + 0.3"], "sidebands": [[1, 3], [7, 9]]}


def write_data(more=()):
    x, y = np.random.default_rng(1).random((2, 200))
    rows = {"x": np.append(10 * x, more), "y": np.append(y, [0.5] * len(more))}
    write_tree("data.root", rows | {"event": np.arange(200 + len(more)) // 2})


def config(**keys):
    scan = {"parameter": "mass", "values": [4, 6]}
    own = {"parameters": {"mass": 5}, "data": "data.root", "regions": [X], "scan": scan}
    return own | {"methods": ["lambda"], "output": {"formats": []}} | keys


def test_optimize_hides_the_windows_of_a_blind_run_from_other_channels():
    y = {"variable": "y", "signal": [0.1, 0.2], "sidebands": [[0.3, 0.7]]}
    given = config(blind=True, combine=True, factors={"taus": 100}, optimize={"mass": [3.5]})
    path, found = save_config(given | {"channels": {"x": {}, "y": {"regions": [y]}}}), []
    for more in ((), (3.5, 4, 5, 6)):
        write_data(more)
        succeeds("optimize", path, "-o", "best")
        found.append(json.loads(Path("best/optimize.json").read_text()))
    assert found[0] == found[1]


@pytest.mark.parametrize(
    "keys",
    [
        {"factors": {"efficiency": {"value": 0.1, "uncertainty": {4: 0.01, 6: 0.02}}}},
        {"factors": {"all": {"sum": {"one": {"value": 1, "uncertainty": {4: "1%", 6: "2%"}}}}}},
        {"backgrounds": {"peak": {"value": 1, "uncertainty": {4.0: "5%", 6.0: "9%"}}}},
        {"extrapolation_uncertainty": {4: "5%", 6: "9%"}},
    ],
)
def test_a_table_of_uncertainties_is_not_taken_for_named_sources(keys):
    write_data()
    assert "an uncertainty cannot be a table" in refusal("check", save_config(config(**keys)))


def test_a_step_far_beyond_the_range_does_not_drop_its_end():
    write_data()
    scan = {"parameter": "mass", "values": {"from": 4, "to": 4.000001, "step": 2}}
    assert "these steps end at 4." in refusal("check", save_config(config(scan=scan)))


def test_events_counted_twice_are_said_to_be_those_of_all_points():
    write_data()
    points = hepulim.run(config(event_id="event", candidates="all")).scan.points
    (text,) = (w.text for w in points[0].channels["config"].cautions if "more than once" in w.text)
    assert "regions of several points together" in text


def test_a_background_beyond_double_precision_is_refused():
    given = {"counts": {"observed": 3}, "backgrounds": {"huge": 1e30}}
    assert "beyond this model's reach" in refusal("run", save_config(given))
