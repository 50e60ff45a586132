"""Values as people type them. Each gives what the clean spelling gives, or says what to write."""

import json
import re
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import yaml
from support import refusal, succeeds, write_tree

import hepulim

COUNTS = "counts: {observed: 2, sideband: 4}\nalpha: 1/2\n"
REGIONS = "regions: [{variable: x, signal: [4, 6], sidebands: [[2, 4], [6, 8]]}]\n"
LIMIT = ["limit", "--observed", "2", "--sideband", "4", "--alpha", "1/2", "--json"]


def saved(text, encoding="utf-8"):
    Path("c.yaml").write_bytes(text.encode(encoding))
    return "c.yaml"


def run(text, encoding="utf-8"):
    return hepulim.run(saved(text, encoding))


def codes(text):
    return run(text).to_dict()["warning_codes"]


def with_error(value, error):
    return f"{{value: {value}, uncertainty: {error}}}"


SAME = [
    *((f"0.3 {sign} 0.1", with_error(0.3, 0.1)) for sign in ("+-", "±", "+/-", "+/−", r"\pm")),
    ("0.3±10%", with_error(0.3, "10%")),
    ("(4.2 ± 0.5)%", with_error(0.042, 0.005)),
    ("4.2% +- 0.5%", with_error(0.042, 0.005)),
    ("(4.2 +- 0.5) x 10^-3", with_error(0.0042, 0.0005)),
    ("(4.2 ± 0.5)e-3", with_error(0.0042, 0.0005)),
    ("{value: 0.3 ± 0.1}", with_error(0.3, 0.1)),
    (with_error(0.3, "±0.1"), with_error(0.3, 0.1)),
    ("0.3", "{value: 0.3}"),
    *(
        (text, "{value: 4.4e-2}")
        for text in ("4.4 x 10^-2", "4.4×10⁻²", "4.4*10**-2", "4.4·10^(−2)", r"4.4\times10^{-2}")
    ),
    ("10^-2", "{value: 0.01}"),
]


@pytest.mark.parametrize("section", ["backgrounds", "factors"])
@pytest.mark.parametrize(("typed", "clean"), SAME)
def test_backgrounds_and_factors(section, typed, clean):
    found, expected = (run(f"{COUNTS}{section}:\n  b: {each}\n") for each in (typed, clean))
    assert (found.to_dict(), found.warnings) == (expected.to_dict(), [])


@pytest.mark.parametrize(
    ("typed", "clean"),
    [
        *((f"cl: {text}", "cl: 0.95") for text in ("95% CL", "95 % C.L.", "0.95 cl")),
        *(
            (f"cl: {text}", "cl: [90, 95]")
            for text in ("90, 95", "90%,95%", "90,95", "90 95", "90% and 95% CL")
        ),
        ("methods: CL_s", "methods: cls"),
        ("methods: Rolke, Feldman-Cousins", "methods: [rolke, feldman_cousins]"),
        ("methods: [FC, λ₀, lambda_G]", "methods: [feldman_cousins, lambda0, lambdaG]"),
        (
            "output: {formats: 'LaTeX, CSV', rounding: Up}",
            "output: {formats: [latex, csv], rounding: up}",
        ),
        ("output: out", "output: {directory: out}"),
        ("systematics: Cousins-Highland", "systematics: cousins_highland"),
    ],
)
def test_settings(typed, clean):
    assert run(COUNTS + typed).to_dict() == run(COUNTS + clean).to_dict()


def test_output_names_a_folder_and_data_names_files():
    write_tree("t.root", {"x": np.array([5.0, 3])})
    for files in ("t.root", "[t.root]"):
        text = f"data: {files}\n{REGIONS}factors: {{e: {{data: t.root, generated: 1×10^1}}}}\n"
        found = run(text).channels["c"]
        assert (found.observed, found.factors[0].value) == (1, 0.1)
    assert run(COUNTS + "output: out").write()[-1] == Path("out/results.json").absolute()


def test_the_schema_accepts_the_short_forms():
    text = "data: t.root\noutput: out\nbackgrounds: {a: 0.3, b: 0.3 ± 0.1}\ncl: 95% CL\n"
    jsonschema.validate(yaml.safe_load(text), json.loads(succeeds("schema").stdout))


def test_options_and_python_take_the_same_spellings():
    typed = succeeds(*LIMIT, "--cl", "90, 95% CL", "--method", "Rolke,FC", "--sideband", "4x10^0")
    clean = ["--cl", 90, "--cl", 95, "--method", "rolke", "--method", "feldman_cousins"]
    assert typed.stdout == succeeds(*LIMIT, *clean).stdout
    assert hepulim.upper_limit(2, 4, 0.5, method="Feldman–Cousins") == pytest.approx(
        3.91, abs=0.005
    )


def test_windows_1252_is_read_with_a_note():
    text = COUNTS + "label: Ünï\nbackgrounds: {b: 0.3 ± 0.1}\n"
    found, expected = run(text, "cp1252"), run(text)
    assert (found.channels, found.to_dict()["warning_codes"]) == (
        expected.channels,
        ["legacy_encoding"],
    )


@pytest.mark.parametrize(
    "name",
    ["eff", "signal_efficiency", "trigEff", "acceptance", "BR", "branching_ratio", "ε", "eff2018"],
)
def test_a_share_above_one_is_questioned(name):
    (warning,) = run(f"{COUNTS}factors: {{{name}: 25}}").warnings
    assert "25%" in warning
    assert codes(f"{COUNTS}factors: {{{name}: 25%}}") == []


@pytest.mark.parametrize(
    "name", ["effective_luminosity", "efficiency_ratio", "inverse_branching_fraction", "n_bb"]
)
def test_other_factors_above_one_are_not(name):
    assert codes(f"{COUNTS}factors: {{{name}: 25}}") == []


def test_a_percentage_of_a_percentage_keeps_its_reading_with_both_spellings():
    result = run(COUNTS + "factors: {e: {value: 4.2%, uncertainty: 0.5%}}")
    assert result.channels["c"].factors[0].error == pytest.approx(0.042 * 0.005)
    assert re.search(r"line 3.*\(4\.2 ± 0\.5\)%.*value: 0\.042", *result.warnings)


@pytest.mark.parametrize(
    "text",
    [
        COUNTS.replace("2,", "1.000,"),
        COUNTS.replace("4}", "[1,000]}"),
        COUNTS + "backgrounds: {b: {count: 2.000, alpha: 1}}",
        "channels:\n  a: {counts: {observed: 2, sideband: 12.000}, alpha: 1}",
    ],
)
def test_a_count_that_may_be_thousands_keeps_its_reading_with_a_warning(text):
    assert codes(text) == ["ambiguous_number"]


def test_so_does_an_option():
    result = succeeds(*LIMIT, "--observed", "1.000")
    assert (json.loads(result.stdout)["observed"], "1000" in result.stderr) == (1, True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("data: t.root\n" + REGIONS.replace("[4, 6]", "[4 GeV, 6 GeV]"), "the branch's own unit"),
        ("regions:\n  - variable: x\n    signal: [122, 128)\n", r"line 3.*\[122, 128\]"),
        ("regions:\n  - signal: [122, 128)\n    variable: x\n", r"line 2.*\[122, 128\]"),
        ("regions:\n  - variable: x\n    signal: (122, 128)\n", r"line 3.*two numbers"),
        (COUNTS + "cl: 99,73", "decimal point"),
        (COUNTS + "factors: {f: {value: 1 ± 0.1, uncertainty: 5%}}", "twice"),
        (COUNTS + "factors: {f: 1 ± 0.1 ± 0.2}", "one uncertainty"),
        (COUNTS + "factors: {f: 4.2 ± 0.5 x 10^-3}", "in parentheses"),
        (COUNTS + "factors: {f: 102^3}", "not a finite number"),
        (COUNTS + "label: \x81", "line 3: this is not"),
    ],
)
def test_refusals_say_what_to_write(text, message):
    Path("t.root").touch()
    encoding = "latin-1" if "\x81" in text else "utf-8"
    assert re.search(message, refusal("run", saved(text, encoding)))
