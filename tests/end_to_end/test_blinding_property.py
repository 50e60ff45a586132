"""For generated analyses, rows in the signal regions change nothing that a blind command gives."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support import AXIS, contents, refusal, save_config, succeeds, write_tree

import hepulim

# Each variable and cut as the config spells it, and as plain Python on a row (x, y, q).
VARIABLES = {
    "x": lambda r: r[0],
    "x - 2": lambda r: r[0] - 2,
    "moved": lambda r: r[0] + 1,
    "y": lambda r: r[1],
}
CUTS = {"q > -9": lambda r: True, "q > 1": lambda r: r[2] > 1, "log(q) < 0": lambda r: 0 < r[2] < 1}
OUTPUT = {"formats": ["latex", "csv", "markdown", "hepdata"]}

channels = st.lists(
    st.tuples(
        st.sampled_from([["x"], ["x - 2"], ["moved"], ["y"], ["x", "y"]]),
        st.sampled_from([*CUTS]),
        st.booleans(),
    ),
    min_size=1,
    max_size=3,
)


def config_of(chosen, layout):
    config = {
        "blind": True,
        "combine": True,
        "data": "data*.root",
        "define": {"moved": "x + 1"},
        "factors": {"efficiency": {"data": "mc.root", "generated": 1000}},
        "output": OUTPUT,
        "channels": {
            f"c{n}": {
                "cut": cut,
                "regions": [AXIS | {"variable": name} for name in names],
                "background_shape": ["exponential", "abcd"][len(names) - 1]
                if is_shaped
                else "linear",
            }
            for n, (names, cut, is_shaped) in enumerate(chosen)
        },
    }
    choice = {} if layout == "flat" else {"candidates": {"highest": "q"}}
    return config | choice | ({"event_id": "id"} if layout == "rows" else {})


def write(name, events, layout):
    if layout == "jagged":
        branches = {
            key: [[row[i] for row in event] for _, event in events] for i, key in enumerate("xyq")
        }
    else:
        rows = np.array([(number, *row) for number, event in events for row in event])
        branches = dict(zip(["id", *"xyq"], rows.T.copy(), strict=True))
    write_tree(name, branches)


def everything(config):
    """All that is printed, written and drawn."""
    shutil.rmtree("results", ignore_errors=True)
    results = [succeeds(command, save_config(config)) for command in ("check", "run")]
    drawn = [
        (each.events.histogram.counts.tolist(), each.events.histogram.points.tolist())
        for each in hepulim.run(config | {"combine": False, "output": {}}).channels.values()
    ]
    return [(result.stdout, result.stderr) for result in results], contents("results"), drawn


@settings(max_examples=15)
@given(channels, st.sampled_from(["flat", "jagged", "rows"]), st.integers(0, 99))
def test_no_output_depends_on_the_rows_in_any_signal_region(chosen, layout, seed):
    def is_hidden(row):
        return any(
            CUTS[cut](row) and all(4 <= VARIABLES[name](row) < 6 for name in names)
            for names, cut, _ in chosen
        )

    # The same cut with overlapping windows on x or y is refused, from the config alone.
    assume(not any(a[1] == b[1] and {*a[0]} < {*b[0]} for a in chosen for b in chosen))
    rng = np.random.default_rng(seed)
    rows = rng.uniform((0, 0, -1), (11, 10, 3), (1500, 3)).tolist()
    shown, hidden = [r for r in rows[:120] if not is_hidden(r)], [*filter(is_hidden, rows)]
    size = 1 + (layout != "flat")
    events = [(i, shown[i : i + size]) for i in range(0, len(shown), size)]
    write("mc.root", list(enumerate([row] for row in hidden)), layout)
    outputs = []
    for added in (0, 20):
        mixed = [*events]
        for number in range(0, added, size):
            mixed.insert(rng.integers(len(mixed)), (1000 + number, hidden[number : number + size]))
        split = mixed.index(events[len(events) // 2])
        write("data1.root", mixed[:split], layout)
        write("data2.root", mixed[split:], layout)
        outputs.append(everything(config_of(chosen, layout)))
    assert outputs[0] == outputs[1]


ON_DATA = {"blind": True, "data": "data.root", "regions": [AXIS], "output": OUTPUT}


@pytest.fixture
def _data():
    write_tree("data.root", {"x": np.array([3.0, 5, 5, 5, 7, 9]), "n": np.arange(6)})


@pytest.mark.usefixtures("_data")
@pytest.mark.parametrize("files", ["*.root", "copy"])
@pytest.mark.parametrize("key", ["factors", "backgrounds", "alpha"])
def test_data_in_a_simulated_sample_is_refused_while_blind_and_else_reported(key, files):
    shutil.copy("data.root", "copy")
    extra = {"factors": {"generated": 10}, "backgrounds": {"alpha": 1}, "alpha": {}}[key]
    sample = {"data": files, **extra}
    path = save_config(ON_DATA | {key: sample if key == "alpha" else {"mc": sample}})
    for command in ("check", "run"):
        assert "would show the blind signal region" in refusal(command, path)
    assert "[data_in_simulation]" in succeeds("run", path, "--unblind").stderr
    assert Path("results/results.json").exists()


@pytest.mark.usefixtures("_data")
def test_sidebands_on_another_variable_leave_the_hidden_rows_out_and_say_so():
    shifted = {
        "variable": "x - 125",
        "signal": [-119, -117],
        "sidebands": [[-121, -119], [-117, -115]],
    }
    config = ON_DATA | {"channels": {"a": {}, "b": {"regions": shifted}}}
    blind, opened = (hepulim.run(config, unblind=each) for each in (False, True))
    assert [[c.sideband for c in each.channels.values()] for each in (blind, opened)] == [
        [1, 1],
        [2, 4],
    ]
    assert blind.to_dict()["warning_codes"] == ["blind_overlap"] * 2


@pytest.mark.usefixtures("_data")
def test_exclusive_cuts_or_the_same_windows_keep_their_counts_and_get_no_warning():
    other = {"cut": "n >= 3", "regions": AXIS | {"variable": "x - 2"}}
    for own in ({"a": {"cut": "n < 3"}, "b": other}, {"a": {}, "b": {"cut": "n > 0"}}):
        blind, opened = (hepulim.run(ON_DATA | {"channels": own}, unblind=u) for u in (False, True))
        assert [c.sideband for c in blind.channels.values()] == [
            c.sideband for c in opened.channels.values()
        ]
        assert blind.warnings == []
