"""The figures along a scanned parameter."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from legibility import LONG, assert_legible
from support import PROJECT

import hepulim
from hepulim._report.figures import scan, scan_p_value
from hepulim._report.figures.canvas import own_style
from hepulim._report.figures.catalogue import catalogue
from hepulim._results import Exclusion, Limit, Point, Scan

FACTORS = {"factors": {"luminosity": 4}}
TWO = {"channels": {"a": {}, "b": {"alpha": 0.25}}}


@pytest.fixture(autouse=True)
def _styled():
    with own_style():
        yield


def scanned(counts, theory=None, excluded=(), values=None, bound=0.25, **keys):
    """A run for each observed count, and the findings of a scan made of them."""
    runs = [
        hepulim.run({"counts": {"observed": n, "sideband": 4}, "alpha": 0.5} | keys) for n in counts
    ]
    points = tuple(
        Point(value, run.channels, run.combined, predicted, 0.1 if run.combined else None)
        for value, run, predicted in zip(
            values or range(10, 10 + len(runs)), runs, theory or [None] * len(runs), strict=True
        )
    )
    return runs, replace(runs[0], scan=Scan("m", points, bound, excluded, LONG))


def entries(findings):
    return {each.name: each for each in catalogue(findings) if each.kind.startswith("scan")}


def limits_figure(findings, name="scan"):
    return scan.draw(pickle.loads(pickle.dumps(entries(findings)[name].subject)))


def drawn(axes):
    return dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))


def heights(axes, label):
    return list(drawn(axes)[label].get_ydata())


@pytest.mark.parametrize("lead", ["lambda", "cls"])
@pytest.mark.parametrize(("keys", "divisor"), [({}, 1), (FACTORS, 4)])
def test_the_leading_limit_and_its_band_are_drawn_at_the_first_level(lead, keys, divisor):
    runs, findings = scanned([1, 5, 2], cl=[0.95, 0.9], output={"lead": lead}, **keys)
    (axes,) = limits_figure(findings).axes
    limits = [run.channels["config"].limits[0] for run in runs]
    assert heights(axes, "Observed") == pytest.approx([x[lead] / divisor for x in limits], rel=1e-3)
    band = np.array([x.expected if lead == "lambda" else x.cls_expected for x in limits]) / divisor
    assert heights(axes, "Median expected") == pytest.approx(band[:, 2], rel=1e-3)
    for label, ends in {"Expected ±1σ": band[:, [1, 3]], "Expected ±2σ": band[:, [0, 4]]}.items():
        y = drawn(axes)[label].get_paths()[0].vertices[:, 1]
        assert [y.min(), y.max()] == pytest.approx([ends.min(), ends.max()], rel=1e-3)
    assert axes.get_ylabel().startswith("95% C.L.")
    assert ("signal events" in axes.get_ylabel()) == (not keys)


def test_the_theory_shares_the_limits_power_of_ten_and_the_first_levels_ranges_are_marked():
    excluded = (
        Exclusion("config", 0.9, ((10, 10.5), (11.75, 12)), ((10, 11),)),
        Exclusion("config", 0.95, ((10, 10.25),), ()),
    )
    keys = {"factors": {"taus": 2e7}, "cl": [0.9, 0.95]}
    runs, findings = scanned([1, 5, 2], [4e-7, 3e-7, None], excluded, **keys)
    axes, strip = limits_figure(findings).axes
    assert "10^{-7}" in axes.get_ylabel()
    assert heights(axes, "Theory") == pytest.approx([4, 3, np.nan], nan_ok=True)
    assert heights(axes, "Observed")[0] == pytest.approx(
        runs[0].channels["config"].limits[0]["lambda"] / 2
    )
    assert {
        label: [tuple(path.get_extents().intervalx) for path in bars.get_paths()]
        for label, bars in drawn(strip).items()
    } == {"Excluded": [(10, 10.5), (11.75, 12)], "Expected exclusion": [(10, 11)]}
    assert axes.get_xlim() == strip.get_xlim() == (10, 12)


def test_a_blind_scan_has_no_observed_line_and_no_p_value():
    _, findings = scanned([1, 5], blind=True, bound=None)
    assert [*entries(findings)] == ["scan"]
    assert [*drawn(limits_figure(findings).axes[0])] == [
        "Median expected",
        "Expected ±1σ",
        "Expected ±2σ",
    ]


def test_channels_get_a_figure_each_unless_they_are_combined():
    runs, findings = scanned([1, 5], **TWO)
    assert [*entries(findings)] == ["scan_limits_a", "scan_limits_b", "scan_p_value"]
    own = [run.channels["b"] for run in runs]
    (axes,) = limits_figure(findings, "scan_limits_b").axes
    assert heights(axes, "Observed") == [each.limits[0]["lambda"] for each in own]
    assert heights(scan_p_value.draw(findings).axes[0], "b") == [each.p_value for each in own]

    runs, findings = scanned([1, 5], combine=True, **TWO, **FACTORS)
    assert [*entries(findings)] == ["scan", "scan_p_value"]
    (axes,) = limits_figure(findings).axes
    assert heights(axes, "Observed") == [run.combined.limits[0].rate for run in runs]
    assert heights(scan_p_value.draw(findings).axes[0], "Combined") == [0.1, 0.1]


def test_a_missing_point_leaves_a_gap_and_its_lone_neighbour_stays_visible():
    runs, findings = scanned([1, 5, 2, 3], combine=True, **TWO, **FACTORS)
    first, second, *rest = findings.scan.points
    unsolved = replace(second.combined, limits=(Limit(0.9),))
    points = (first, replace(second, combined=unsolved, p_value=None), *rest)
    (axes,) = limits_figure(replace(findings, scan=replace(findings.scan, points=points))).axes
    assert np.isnan(heights(axes, "Observed")).tolist() == [False, True, False, False]
    low, *_, high = runs[0].combined.limits[0].expected_rate
    assert axes.collections[-1].get_segments()[0].tolist() == [[10, low], [10, high]]
    assert axes.get_xlim()[0] < 10


@pytest.mark.parametrize(
    ("counts", "values", "scales"),
    [([1, 5, 2], [1, 50, 100], ("linear", "linear")), ([1, 500, 2], [1, 10, 100], ("log", "log"))],
)
def test_an_axis_is_logarithmic_where_its_range_asks_for_it(counts, values, scales):
    (axes,) = limits_figure(scanned(counts, values=values)[1]).axes
    assert (axes.get_xscale(), axes.get_yscale()) == scales


def test_the_p_value_has_sigma_lines_and_calls_the_global_one_a_bound():
    (axes,) = scan_p_value.draw(scanned([1, 9, 2], bound=0.034)[1]).axes
    lines = {text.get_text(): text.get_position()[1] for text in axes.texts}
    one_sided = {"1σ": 0.158655, "2σ": 0.0227501, "3σ": 0.00134990}  # Abramowitz and Stegun, 26.1
    assert lines == pytest.approx(one_sided, rel=1e-5)
    assert heights(axes, "Bound on the global $p$-value: $0.034$") == [0.034] * 2


@pytest.mark.parametrize(
    ("counts", "theory", "keys"),
    [
        ([3], [2.0], {}),
        ([0, 40, 2], [1e4, 1.0, 0.0], {}),
        ([0, 2000], [1e-9, 1e-8], {"bound": 0.0}),
        ([1, 4], None, {"channels": {f"c{i}": {} for i in range(8)}}),
    ],
)
def test_all_text_is_legible(counts, theory, keys):
    excluded = (Exclusion("config", 0.9, ((10, 10),), ((10, 10),)),)
    _, findings = scanned(counts, theory, excluded, title=LONG, **FACTORS, **keys)
    assert_legible(limits_figure(findings, next(iter(entries(findings)))))
    assert_legible(scan_p_value.draw(findings))


def test_the_example_shows_its_injected_peak():
    result = hepulim.run(PROJECT / "configs/scan.yaml")
    masses, p_values = drawn(scan_p_value.draw(result).axes[0])["Observed"].get_data()
    assert masses[np.argmin(p_values)] == 135  # examples/simulate.py
    _, strip = limits_figure(result).axes
    ranges = [path.get_extents() for path in drawn(strip)["Excluded"].get_paths()]
    assert [any(each.containsx(mass) for each in ranges) for mass in (120, 135)] == [True, False]
    assert result.warnings == []
