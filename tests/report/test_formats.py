"""HEPData, CSV, Markdown and HTML."""

import csv
from pathlib import Path

import pytest
import yaml
from support import COUNTS

import hepulim

SEVERAL = {
    "combine": True,
    "cl": [0.9, 0.95],
    "methods": ["rolke"],
    "factors": {"n": 1000},
    "channels": {
        "=cmd|x": COUNTS,
        "2016-2018": {"counts": {"observed": 0}, "backgrounds": {"none": {"value": 0}}},
        "<b>*no*</b>": {
            "counts": {"observed": 9, "sideband": [1, 0], "corner": 0},
            "alpha": [1, 2],
            "beta": 1,
        },
    },
}


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::ResourceWarning")
@pytest.mark.parametrize("blind", [False, True])
def test_hepdata_passes_the_validator(blind):
    from hepdata_validator.full_submission_validator import FullSubmissionValidator

    hepulim.run(SEVERAL | {"blind": blind, "output": {"formats": "hepdata"}}).write("out")
    validator = FullSubmissionValidator(autoload_remote_schemas=False)
    is_valid = validator.validate(directory="out/hepdata")
    assert is_valid, [m.message for messages in validator.get_messages().values() for m in messages]
    first = yaml.safe_load(Path("out/hepdata/limits.yaml").read_text(encoding="utf-8"))[
        "dependent_variables"
    ][0]
    assert first["values"][0]["value"] == pytest.approx(3.960163)


def test_names_stay_text_in_csv_markdown_and_html():
    result = hepulim.run(SEVERAL | {"output": {"formats": ["csv", "markdown"]}})
    result.write("out")
    rows = list(csv.DictReader(Path("out/limits.csv").read_text().splitlines()))
    assert [row["name"] for row in rows[::2]] == ["'=cmd|x", "2016-2018", "<b>*no*</b>", "combined"]
    assert float(rows[0]["rate"]) == pytest.approx(3.960163e-3)
    markdown = Path("out/limits.md").read_text(encoding="utf-8")
    assert r"| =cmd\|x |" in markdown
    assert r"| \<b\>\*no\*\</b\> |" in markdown
    html = result._repr_html_()
    assert "<td>&lt;b&gt;*no*&lt;/b&gt;</td>" in html
    assert "<td>3.96</td>" in html
