"""The keys by which a paper quotes a channel must not change hands when channels are reordered."""

import re
from pathlib import Path

import pytest
from support import COUNTS, compile_body, needs_latex, save_config, succeeds

OBSERVED = {"μγ": 11, "ττ": 22, "K+": 3, "K*": 4, "ЖД": 5, "a b": 6, "a.b": 7, "mu_gamma": 8}


def run(*names, **keys):
    """The observed count under each key, and the warnings."""
    channels = {name: {"counts": {"observed": OBSERVED[name], "sideband": 30}} for name in names}
    config = COUNTS | {"channels": channels, "methods": "lambda", "output": {"formats": "latex"}}
    config["accept"] = ["excess", "deficit"]
    warnings = succeeds("run", save_config(config | keys), "-q").stderr
    macros = Path("results/macros.tex").read_text("ascii")
    return {k: int(n) for k, n in re.findall(r"set{(.*)}{observed}{(\d+)}", macros)}, warnings


@needs_latex
def test_greek_names_have_keys_of_their_own_beside_the_released_ones():
    keys = ("mu_gamma", "tau_tau", "channel", "channel_2")
    body = r"\input{macros}" + "/".join(rf"\hepulim{{{key}}}{{observed}}" for key in keys)
    run("μγ", "ττ")
    assert "11/22/11/22" in compile_body("results", body)
    _, warnings = run("ττ", "μγ")
    assert "11/22/22/11" in compile_body("results", body)
    assert re.search(r"channel_2 .*μγ.*order.*mu_gamma.*\[ordered_key\]", warnings)


def test_signs_and_other_scripts_are_spelt_out():
    expected = {"K_plus": 3, "K_star": 4, "u0416_u0414": 5}
    for names in (["K+", "K*", "ЖД"], ["ЖД", "K*", "K+"]):
        found, warnings = run(*names)
        assert expected.items() < found.items()
        assert warnings.count("[ordered_key]") == 2


def test_names_that_spell_alike_get_no_further_key():
    found, warnings = run("a b", "a.b")
    assert found == {"a_b": 6, "a_b_2": 7}
    assert warnings.count("Rename") == 2
    assert run("μγ", "mu_gamma")[0] == {"channel": 11, "mu_gamma": 8}


@pytest.mark.parametrize(
    ("names", "keys"),
    [(["μγ", "K+"], {}), (["μγ", "ττ"], {"accept": ["ordered_key", "excess", "deficit"]})],
)
def test_no_warning_where_the_order_does_not_matter_or_is_accepted(names, keys):
    assert "ordered_key" not in run(*names, **keys)[1]
