"""The comparison methods, the verdict and the pyhf export."""

import json
import math
from pathlib import Path

import numpy as np
import pyhf
import pytest
from click.testing import CliRunner
from pyhf.cli.infer import cls as pyhf_cls
from scipy import stats
from scipy.optimize import minimize
from support import COUNTS, channel, reference, save_config, succeeds

import hepulim
from hepulim import upper_limit
from hepulim._stats.backgrounds.base import Background
from hepulim._stats.backgrounds.linear import Linear
from hepulim._stats.methods import METHODS
from hepulim._stats.verdict import judge

EXTRA = {
    "peaking": {"count": 2, "alpha": "1/6"},
    "fakes": {"value": 0.8, "uncertainty": 0.4},
    "cosmics": {"value": 0.3},
}
TWO_D = {"counts": {"observed": 2, "sideband": 4, "corner": 3}, "alpha": 0.5, "beta": 0.25}


def interval(method, observed, background, cl=0.9):
    config = {"counts": {"observed": observed}, "backgrounds": {"b": {"value": background}}}
    return channel(config, methods=[method], cl=cl).limits[0].intervals[method]


def exported(config):
    hepulim.run(config | {"output": {"formats": ["pyhf"]}}).write("out")
    return pyhf.Workspace(json.loads(Path("out/workspace_config.json").read_text()))


def test_trolke():
    for row in reference("trolke.csv"):
        counts = {"observed": row["observed"], "sideband": row["sideband"]}
        limit = channel(
            {"counts": counts, "alpha": row["alpha"]}, methods="rolke", cl=row["cl"]
        ).limits[0]
        found = limit.intervals["rolke"]
        assert (found.lower, found.upper) == pytest.approx(
            (float(row["lower"]), float(row["upper"])), rel=1e-3
        ), row


@pytest.mark.parametrize("counts", [(2, 4, 4), (9, 3, 0), (3, 0, 5), (1, 12, 2)])
def test_rolke_in_2d_against_a_numerical_profile(counts):
    def deviance(signal, background, corner):
        means = np.array([signal + background, 2 * background + corner / 2, corner])
        return -2 * stats.poisson.logpmf(counts, means + 1e-12).sum()

    def least(function, size):
        return minimize(
            function, np.ones(size), bounds=[(0, None)] * size, method="Nelder-Mead", tol=1e-10
        ).fun

    limit = upper_limit(*counts[:2], 0.5, corner=counts[2], beta=0.25, method="rolke")
    rise = least(lambda p: deviance(limit, *p), 2) - least(lambda p: deviance(*p), 3)
    assert rise == pytest.approx(stats.chi2.ppf(0.9, 1), abs=1e-4)


def test_the_tables_of_feldman_and_cousins():
    upper_ends = {
        0: [2.44, 4.36, 5.91, 7.42, 8.60, 9.99, 11.47, 12.53, 13.99, 15.30, 16.50],
        1: [1.61, 3.36, 4.91, 6.42, 7.60],
    }
    for background, ends in upper_ends.items():
        found = [interval("feldman_cousins", n, background).upper for n in range(len(ends))]
        assert found == pytest.approx(ends, abs=0.0051)
    for observed, background, ends in [(10, 0.5, (5.00, 16.00)), (6, 3, (0.15, 8.47))]:
        found = interval("feldman_cousins", observed, background)
        assert (found.lower, found.upper) == pytest.approx(ends, abs=0.0051)


@pytest.mark.parametrize(("observed", "background"), [(0, 2), (0, 3), (2, 7.5), (7, 2.2)])
def test_feldman_cousins_against_a_scan_made_monotonic_in_the_background(observed, background):
    signals, counts = np.arange(0, 13, 0.004)[:, None], np.arange(45)

    def accepted(b):
        logs = stats.poisson.logpmf(counts, signals + b)
        rank = logs - stats.poisson.logpmf(counts, np.maximum(counts, b))
        return signals[(np.exp(logs) * (rank > rank[:, [observed]])).sum(axis=1) < 0.9]

    found = interval("feldman_cousins", observed, background)
    scan = max(accepted(background + step).max() for step in np.arange(0, 0.7, 0.02))
    assert found.lower == pytest.approx(accepted(background).min(), abs=0.005)
    assert scan <= found.upper < scan + 0.025


@pytest.mark.parametrize(
    ("observed", "sideband", "corner", "expected"),
    [
        (0, 0, None, 1.3528),
        (2, 4, None, 3.5592),
        (10, 20, None, 6.9575),
        (40, 80, None, 13.264),
        (300, 200, None, 224.42),
        (2, 4, 4, 4.2348),
        (20, 60, 40, 10.483),
    ],
)
def test_cls_values_of_pyhf_0_7_6(observed, sideband, corner, expected):
    two_d = {"corner": corner, "beta": 0.25} if corner else {}
    assert upper_limit(observed, sideband, 0.5, method="cls", **two_d) == pytest.approx(
        expected, rel=1e-4
    )


@pytest.mark.parametrize("cl", [0.68, 0.9, 0.95, 0.999])
def test_cls_follows_the_confidence_level(cl):
    # With no events anywhere q = 2s, and CLs = 2 Φ(-√q).
    expected = stats.norm.ppf((1 + cl) / 2) ** 2 / 2
    assert upper_limit(0, 0, 0.5, cl=cl, method="cls") == pytest.approx(expected, rel=1e-4)


def test_cls_meets_lambda_at_large_counts():
    assert upper_limit(10**6, 2 * 10**6, 0.5, method="cls") == pytest.approx(2015.18207, rel=1e-3)


def test_the_pyhf_model_is_the_product_of_poisson_terms():
    workspace = exported(
        TWO_D | {"backgrounds": {"peaking": EXTRA["peaking"], "cosmics": EXTRA["cosmics"]}}
    )
    model = workspace.model()
    units = {
        s["name"]: s["data"][0]
        for c in workspace["channels"]
        if c["name"][:3] != "con"
        for s in c["samples"]
    }
    events = {"signal": 1.7, "background_1": 0.9, "corner_rate_1": 3.3, "background_2": 0.4}
    parameters = [events[name] / units[name] for name in model.config.par_order]
    means = [1.7 + 0.9 + 0.4 + 0.3, (0.9 + 0.25 * 3.3) / 0.5, 3.3, 0.4 * 6]
    expected = stats.poisson.logpmf([2, 4, 3, 2], means).sum()
    assert model.logpdf(parameters, workspace.data(model))[0] == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    "config",
    [
        COUNTS,
        TWO_D | {"backgrounds": EXTRA},
        COUNTS | {"counts": {"observed": 0, "sideband": 0}},
        COUNTS | {"counts": {"observed": 3, "sideband": 0}},
        TWO_D | {"counts": {"observed": 1, "sideband": 0, "corner": 4}},
        COUNTS | {"counts": {"observed": 1000, "sideband": 4}},
    ],
)
def test_pyhfs_own_command_line_finds_the_same_cls(config):
    limit = channel(config, methods="cls").limits[0]
    poi = exported(config).model().config.poi_name
    unit = float(poi.removeprefix("signal").removeprefix("_per_") or 1)

    def at(events):
        result = CliRunner().invoke(
            pyhf_cls, ["out/workspace_config.json", "--test-poi", events / unit]
        )
        return json.loads(result.stdout)

    assert at(limit["cls"])["CLs_obs"] == pytest.approx(0.1, rel=2e-3)
    if unit == 1:
        band = [at(events)["CLs_exp"][i] for i, events in enumerate(limit.cls_expected)]
        assert band == pytest.approx([0.1] * 5, rel=2e-3)


def test_a_failed_fit_is_reported_and_keeps_lambda(monkeypatch):
    def fail(*_, **__):
        raise pyhf.exceptions.FailedMinimization(type("Result", (), {"message": "stuck"}))

    monkeypatch.setattr("pyhf.infer.calculators.AsymptoticCalculator.teststatistic", fail)
    result = succeeds(
        "run", save_config(COUNTS | {"methods": ["cls"], "output": {"formats": "latex"}})
    )
    limit = json.loads(Path("results/results.json").read_text())["channels"]["config"]["limits"][0]
    assert (limit["cls"], limit["lambda"]) == (None, pytest.approx(3.960163))
    assert "pyhf's fit failed (stuck)" in result.stderr
    assert "failed" in Path("results/limits.tex").read_text()
    with pytest.raises(hepulim.HepulimError, match="fit failed"):
        upper_limit(2, 4, 0.5, method="cls")


@pytest.mark.parametrize("sideband", [0, 4, 40])
def test_toys_at_zero_observed(sideband):
    assert upper_limit(0, sideband, 0.5, method="cls_toys") == pytest.approx(math.log(10), rel=1e-3)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_toys_against_a_sum_over_pyhfs_own_test_statistic():
    found, again = (
        channel(COUNTS, methods="cls_toys").limits[0].intervals["cls_toys"] for _ in "12"
    )
    assert found == again
    assert 0 < found.error < 0.02 * found.upper
    model = exported(COUNTS).model()
    settings = (
        model.config.suggested_init(),
        model.config.suggested_bounds(),
        model.config.suggested_fixed(),
    )

    def statistic(data):  # pyhf's order: the sideband, then the signal region
        return float(pyhf.infer.test_statistics.qmu_tilde(found.upper, data, model, *settings))

    threshold = statistic([4, 2]) - 1e-4
    extreme = [(m, n) for m in range(15) for n in range(7) if statistic([m, n]) >= threshold]
    with_signal, without = (
        stats.poisson.pmf(
            extreme, model.expected_data(pyhf.infer.mle.fixed_poi_fit(s, [4, 2], model))
        )
        .prod(axis=1)
        .sum()
        for s in (found.upper, 0.0)
    )
    assert with_signal / without == pytest.approx(0.1, rel=0.02)


@pytest.mark.parametrize(
    ("counts", "scales", "ratio", "kind"),
    [
        ((0, 0, None), (0.5, None), 0.59, "few_events"),
        ((2, 4, None), (0.5, None), 0.90, "few_events"),
        ((40, 80, None), (0.5, None), 0.98, "agree"),
        ((30, 30, 30), (1, 1), 1.11, "boundary"),
    ],
)
def test_verdicts(counts, scales, ratio, kind):
    config = {"counts": dict(zip(("observed", "sideband", "corner"), counts, strict=True))}
    verdict = channel(config, alpha=scales[0], beta=scales[1], methods="cls").limits[0].verdict
    assert (verdict.ratio, verdict.kind) == (pytest.approx(ratio, abs=0.005), kind)


@pytest.mark.parametrize(("ratio", "observed"), [(1.2, 100), (0.3, 2), (2.5, 2)])
def test_a_difference_without_a_known_cause_is_unexpected(ratio, observed):
    assert judge(ratio, observed, Background((Linear.of(200, 0.5),)), 0.9).kind == "unexpected"


def test_what_a_method_leaves_out_is_said():
    per_axis = {
        "counts": {"observed": 2, "sideband": [4, 2], "corner": 4},
        "alpha": [0.5, 1],
        "beta": 0.5,
    }
    found = channel(per_axis, extrapolation_uncertainty="20%", methods=["cls", "feldman_cousins"])
    assert found.warnings == (
        "cls leaves out extrapolation_uncertainty and the per-axis weights "
        + "(sidebands are pooled at their mean alpha).",
        "feldman_cousins leaves out extrapolation_uncertainty.",
    )


def test_lower_ends_are_shown_and_called_two_sided():
    shown = succeeds(
        "limit", "--observed", 10, "--sideband", 0, "--alpha", 1, "--method", "rolke"
    ).stdout
    assert "[5.66, 16.14]" in shown  # trolke.csv
    assert "two-sided" in shown


def test_a_method_gets_its_extras_from_the_table_and_not_from_its_name(monkeypatch):
    monkeypatch.setitem(METHODS, "twin", METHODS["cls"])
    options = ["--observed", 2, "--sideband", 4, "--alpha", 0.5, "--method", "twin", "--json"]
    (limit,) = json.loads(succeeds("limit", *options).stdout)["limits"]
    assert limit["twin"] == pytest.approx(3.5592, rel=1e-4)  # pyhf 0.7.6
    assert (len(limit["twin_expected"]), limit["twin_verdict"]) == (5, "few_events")


@pytest.mark.parametrize(
    "setting",
    [
        {"precision": "32b"},
        {"custom_optimizer": pyhf.optimize.scipy_optimizer(tolerance=10, maxiter=1)},
    ],
)
def test_the_callers_pyhf_settings_have_no_effect_and_are_restored(setting):
    before = pyhf.get_backend()
    pyhf.set_backend("numpy", **setting)
    try:
        theirs = pyhf.get_backend()
        found = [upper_limit(300, 200, 0.5, method=name) for name in ("cls", "cls_toys")]
        assert pyhf.get_backend() == theirs
    finally:
        pyhf.set_backend(*before)
    assert found == [pytest.approx(224.42, rel=1e-4), upper_limit(300, 200, 0.5, method="cls_toys")]


@pytest.mark.parametrize(
    ("observed", "sideband"), [(0, 10**6), (3, 10**7), (1000, 10**6), (30, 10**6)]
)
@pytest.mark.parametrize(("alpha", "corner"), [(1e-5, 10**6), (10, 0)])
def test_cls_at_a_million_control_events(observed, sideband, alpha, corner):
    closed = METHODS["cls"].fast_interval(
        observed, Background((Linear.of(sideband, alpha, corner, 0.25),)), 0.9
    )
    assert upper_limit(
        observed, sideband, alpha, corner=corner, beta=0.25, method="cls"
    ) == pytest.approx(closed.upper, rel=1e-3)


WITH_RATE = COUNTS | {"factors": {"f": {"value": 1e6, "uncertainty": "30%"}}}


def test_every_method_gives_a_rate_and_those_without_nuisances_say_so():
    methods = ["lambda0", "lambdaG", "rolke", "feldman_cousins"]
    result = hepulim.run(WITH_RATE | {"methods": methods})
    (limit,) = result.to_dict()["channels"]["config"]["limits"]
    assert [limit[f"{name}_rate"] for name in methods] == pytest.approx(
        [limit[n] / 1e6 for n in methods]
    )
    assert "Rolke and FC divide by the nominal factors" in str(result)


RICH = {
    "combine": True,
    "methods": "cls",
    "factors": {"n": {"value": 1e6, "uncertainty": "10%"}},
    "output": {"formats": "pyhf"},
    "channels": {
        "a": TWO_D
        | {
            "extrapolation_uncertainty": "20%",
            "backgrounds": {
                "g": "2 +1.5 -0.5",
                "k": {"value": 1, "uncertainty": {"signal": ["-20%", "+60%"]}},
            },
            "factors": {
                "y": {
                    "sum": {"p": {"value": 1, "uncertainty": {"signal": "-15%"}}, "q": "0.5 ± 0.1"}
                }
            },
        },
        "b": {
            "counts": {"observed": 9},
            "backgrounds": {"k": {"count": 8, "alpha": 0.5, "uncertainty": {"signal": "30%"}}},
        },
    },
}


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(("name", "unit"), [("a", 1 / 1.5e6), ("combined", 1e-6)])
def test_pyhfs_own_fits_to_the_exported_model_find_cls_rate(name, unit):
    result = hepulim.run(RICH)
    result.write("out")
    workspace = pyhf.Workspace(json.loads(Path(f"out/workspace_{name}.json").read_text()))
    model, (limit,) = workspace.model(), result.channels.get(name, result.combined).limits

    def at(rate):
        return pyhf.infer.hypotest(
            rate / unit, workspace.data(model), model, return_expected_set=True
        )

    assert at(limit.rates["cls"])[0] == pytest.approx(0.1, rel=3e-3)
    assert [at(limit.rate_bands["cls"][i])[1][i] for i in (0, 2)] == pytest.approx(
        [0.1] * 2, rel=3e-3
    )
    assert model.config.par_order.count("signal_source") == 1


def test_toys_have_a_band_also_while_blind():
    found = channel(COUNTS, counts={"sideband": 1}, blind=True, methods="cls_toys").limits[0]
    counts = stats.nbinom.ppf(stats.norm.cdf(range(-2, 3)), 2, 2 / 3)
    assert found.bands["cls_toys"][0] == pytest.approx(math.log(10), rel=1e-3)
    assert found.bands["cls_toys"][2] == upper_limit(counts[2], 1, 0.5, method="cls_toys")


def test_tables_lead_with_the_chosen_method():
    config = COUNTS | {"factors": {"f": 1}, "output": {"formats": "latex", "lead": "CLs"}}
    hepulim.run(config).write("out")
    for name in ("limits", "expected"):
        text = Path(f"out/{name}.tex").read_text()
        assert ("3.56" in text, "3.96" in text, "from CL$_s$" in text) == (True, False, True)
    assert "{cls_rate@90}{3.56}" in Path("out/macros.tex").read_text()
