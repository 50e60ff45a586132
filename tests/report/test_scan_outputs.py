"""A scan's tables and summaries, on points that are runs of their own."""

import json
from dataclasses import replace

import hepulim
from hepulim._results import Exclusion, Point, Scan

OBSERVED = {100.0: 3, 110.5: 12, 120.0: 0}
EXCLUDED = Exclusion("a", 0.9, ((100.0, 104.5678), (113.2149, 120.0)), ((100.0, 120.0),))


def run_at(observed, names="a", factor=1e3, **keys):
    channels = {
        name: {
            "counts": {"observed": observed + extra, "sideband": 6},
            "alpha": 0.5,
            **({"factors": {"yield": factor}} if factor else {}),
        }
        for extra, name in enumerate(names)
    }
    return hepulim.run({"channels": channels, "methods": ["lambda"], **keys})


def scanned(excluded=(), label="$m_X$ [GeV]", **keys):
    runs = {mass: run_at(observed, **keys) for mass, observed in OBSERVED.items()}
    blind = keys.get("blind")
    points = tuple(
        Point(
            mass,
            run.channels,
            run.combined,
            theory=0.005 if excluded else None,
            p_value=1 / mass if run.combined and not blind else None,
        )
        for mass, run in runs.items()
    )
    scan = Scan("mass", points, None if blind else 0.01234, tuple(excluded), label)
    return replace(runs[100.0], scan=scan)


def test_json_has_each_point_as_a_run_of_its_own():
    keys = {"names": "ab", "combine": True}
    [path] = scanned([EXCLUDED], **keys, output={"formats": []}).write()
    scan = json.loads(path.read_text())["scan"]
    for point, (mass, observed) in zip(scan.pop("points"), OBSERVED.items(), strict=True):
        alone = run_at(observed, **keys).to_dict()
        assert "scan" not in alone
        own = {"value": mass, "theory": 0.005, "p_value": 1 / mass}
        assert point == own | {key: alone[key] for key in ("channels", "combined")}
    ranges = {"observed": [[100, 104.5678], [113.2149, 120]], "expected": [[100, 120]]}
    excluded = [{"channel": "a", "cl": 0.9, **ranges}]
    assert scan == {"parameter": "mass", "global_p_value": 0.01234, "excluded": excluded}
