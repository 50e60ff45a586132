"""What the figures show, and that it can be read."""

import re

import matplotlib as mpl
import numpy as np
import pytest
from legibility import LONG, assert_legible, overlaps, printed
from support import AXIS, COUNTS, contents, write_tree

import hepulim
from hepulim._report.figures import curve, distribution, sources, summary
from hepulim._report.figures.canvas import as_bytes, own_style
from hepulim._report.figures.catalogue import catalogue
from hepulim._report.figures.lettering import shown

Y = AXIS | {"variable": "y"}
NARROW = {"variable": "x", "signal": [4.95, 5.05], "sidebands": [[4.7, 4.9], [5.1, 9.125]]}


@pytest.fixture(autouse=True)
def _styled():
    with own_style():
        yield


def on_uniform_events(events, **keys):
    x, y = np.random.default_rng(4).uniform(0, 10, (2, events))
    return x, hepulim.run(
        {"data": {"files": write_tree("t.root", {"x": x, "y": y}, basket=1000)}} | keys
    )


def test_the_spectrum_shows_the_counts_with_poisson_errors():
    x, result = on_uniform_events(40, regions=[AXIS])
    found = result.channels["config"]
    (axes,) = distribution.draw(found).axes
    points, _, (bars,) = axes.containers[0]
    assert (
        points.get_ydata().tolist() == np.histogram(x, found.events.histogram.edges[0])[0].tolist()
    )
    assert [text.get_text() for text in axes.texts] == [
        str(n) for n in np.histogram(x, [2, 4, 6, 8])[0][[1, 0, 2]]
    ]
    garwood = {
        0: (0, 1.841),
        1: (0.173, 3.300),
        2: (0.708, 4.638),
        3: (1.367, 5.918),
    }  # ROOT's RooHistError, and at 0 the solution of exp(-x) = Φ(-1)
    drawn = [
        (n, bar[:, 1])
        for n, bar in zip(points.get_ydata(), bars.get_segments(), strict=True)
        if n < 4
    ]
    assert drawn
    assert all(ends == pytest.approx(garwood[n], abs=1e-3) for n, ends in drawn)


@pytest.mark.parametrize(("events", "is_density"), [(300, False), (20_000, True)])
def test_the_plane_becomes_a_density_with_many_events(events, is_density):
    _, result = on_uniform_events(events, regions=[AXIS, Y])
    found = result.channels["config"]
    axes = distribution.draw(found).axes[0]
    assert (found.events.histogram.points is None, bool(axes.collections)) == (
        is_density,
        is_density,
    )
    assert (
        sum(int(text.get_text()) for text in axes.texts)
        == found.observed + found.sideband + found.corner
    )


def test_figures_survive_any_label_and_leave_matplotlib_alone():
    before = dict(mpl.rcParams)
    axis = AXIS | {"label": r"$\mbox{m} \varGamma \le 3$ 日本 \$"}
    _, result = on_uniform_events(
        20, regions=[axis], title="a_b 5$ " + "long " * 40, channels={"../a/b": {"label": r"5$ \x"}}
    )
    result.write("out")
    stems = ("summary", "distribution_a_b", "curve_a_b")
    assert {f"{stem}.{kind}" for stem in stems for kind in ("pdf", "png")} <= set(contents("out"))
    assert dict(mpl.rcParams) == before


@pytest.mark.parametrize("shape", ["linear", "exponential", "power", {"argus": 10}])
def test_the_model_is_drawn_across_the_blind_window_and_holds_the_estimate(shape):
    _, result = on_uniform_events(3000, regions=[AXIS], blind=True, background_shape=shape)
    found = result.channels["config"]
    (axes,) = distribution.draw(found).axes
    x, y = axes.lines[0].get_data()
    per_bin = np.diff(found.events.histogram.edges[0])[0]
    inside = (x > 3.999) & (x < 6.001)
    assert np.trapezoid(y[inside], x[inside]) / per_bin == pytest.approx(
        found.background, rel=0.003
    )
    low, _, high = found.events.model.band[:, 60] * 2 / per_bin
    assert (high - low) / 2 == pytest.approx(found.background_error, rel=0.1)


@pytest.mark.parametrize("shape", ["linear", "abcd"])
def test_each_of_two_axes_gets_a_panel_without_the_blind_count(shape):
    _, result = on_uniform_events(600, regions=[AXIS, Y], blind=True, background_shape=shape)
    found = result.channels["config"]
    _, *panels = distribution.draw(found).axes
    assert sum(panel.containers[1][0].get_ydata().sum() for panel in panels) == np.sum(
        found.sideband
    )
    assert [each.expected[0] for each in found.events.projections] == [found.background] * 2


@pytest.mark.parametrize(
    ("events", "regions", "blind"),
    [
        (0, [AXIS], False),
        (50_000, [NARROW | {"label": LONG}], False),
        (1000, [NARROW, NARROW | {"variable": "y"}], True),
        (20_000, [AXIS | {"label": LONG}, Y | {"label": LONG}], False),
    ],
)
def test_at_one_columns_width_all_text_is_large_whole_and_apart(events, regions, blind):
    keys = {"label": LONG, "title": LONG, "cl": [0.9, 0.95]}
    _, result = on_uniform_events(events, regions=regions, blind=blind, **keys)
    found = result.channels["config"]
    figures = [distribution.draw(found), summary.draw(result)]
    for figure in figures if blind else [*figures, curve.draw(found)]:
        assert_legible(figure)


def test_a_power_of_ten_is_clear_of_the_labels():
    x, y = np.random.default_rng(4).uniform(0, 10, (2, 50))
    data = {"files": write_tree("t.root", {"x": x * 1e7, "y": y * 1e-7})}
    regions = [
        {"variable": "x", "signal": [4e7, 6e7], "sidebands": [2e7, 4e7]},
        {"variable": "y", "signal": [4e-7, 6e-7], "sidebands": [2e-7, 4e-7]},
    ]
    found = hepulim.run({"data": data, "regions": regions}).channels["config"]
    texts = printed(distribution.draw(found))
    assert {"1e7", "1e−7"} <= {text.get_text() for text, _ in texts}
    assert not overlaps(texts)


def test_counts_keep_clear_of_the_events():
    _, result = on_uniform_events(500, regions=[AXIS, Y])
    found = result.channels["config"]
    figure = distribution.draw(found)
    dots = figure.axes[0].transData.transform(found.events.histogram.points)
    boxes = [box for text, box in printed(figure) if text in figure.axes[0].texts]
    assert [box.count_contains(dots) for box in boxes] == [0] * 9


def test_fonts_are_embedded_as_truetype():
    pdf = as_bytes(curve.draw(hepulim.run(COUNTS | {"label": LONG}).channels["config"]), "pdf")
    assert set(re.findall(rb"/Subtype /(\w*Type\w+)", pdf)) == {b"Type0", b"CIDFontType2"}
    assert b"/FontFile2" in pdf


def test_a_wrapped_label_keeps_its_mathematics():
    lines = shown(LONG, 150).splitlines()
    assert len(lines) > 1
    assert re.fullmatch(r"A search for \$\\tau.*\\gamma ?\$ with .* longer", " ".join(lines))


def test_a_word_too_long_for_its_one_line_keeps_its_start():
    assert re.fullmatch("signal_region_.*…", shown("signal_region_with_two_forward_jets", 85, 1))


def test_the_summary_shows_the_leading_method():
    result = hepulim.run(COUNTS | {"output": {"lead": "cls"}})
    (point,) = summary.draw(result).axes[0].lines
    assert point.get_xdata().tolist() == [result.channels["config"].limits[0]["cls"]]


def with_sources(sizes, **keys):
    factors = {"efficiency": {"value": 0.5, "uncertainty": sizes}}
    return hepulim.run(COUNTS | {"factors": factors, "title": LONG} | keys)


def test_the_sources_are_drawn_in_the_order_of_their_gains():
    result = with_sources({"weak_one": "5%", "strong": "30%"})
    ranking = result.channels["config"].ranking
    (axes,) = sources.draw(result).axes
    names = [text.get_text() for text in axes.get_yticklabels()]
    assert names.index("strong") < names.index("weak_one")
    assert [bar.get_width() for bar in axes.patches] == pytest.approx(
        [100 - 100 * ranking.without[name] / ranking.limit for name in names]
    )
    assert "sources" not in [each.name for each in catalogue(hepulim.run(COUNTS))]


def test_long_rankings_of_several_channels_are_cut_and_the_caption_says_so():
    sizes = {f"jet_energy_scale_in_the_forward_region_{i}": f"{i}%" for i in range(1, 10)}
    result = with_sources(sizes, channels={"a": {"label": LONG}, "b": {}})
    figure = sources.draw(result)
    assert len(figure.axes[0].patches) == 16
    assert figure.axes[0].get_yticklabels()[-1].get_text()[-1].isdigit()
    assert_legible(figure)
    (caption,) = [each.caption for each in catalogue(result) if each.name == "sources"]
    assert caption.startswith("The 8 strongest")
