"""`hepulim import`. Which forms are valid follows Combine's DatacardParser.py."""

from pathlib import Path

import pytest
import yaml
from support import reference, refusal, succeeds

import hepulim

CARD = """A title
imax 2 bins
jmax *
kmax *
---
bin a b
observation 3 1.0
bin     a   a   b   b
process sig bkg sig bkg  # names
process 0   1   0   1
rate    2   1.5 1   0.5
---
"""


def imported(text):
    Path("card.txt").write_text(text, encoding="utf-8")
    return yaml.safe_load(succeeds("import", "card.txt").stdout)


def first_limit(config):
    found = hepulim.run(config | {"output": {"formats": []}}).to_dict()
    return (found["combined"] or next(iter(found["channels"].values())))["limits"][0]


@pytest.mark.parametrize("row", reference("cards.csv"), ids=lambda row: row["card"])
def test_combines_own_cards(data, row):
    card = data / "cards" / row["card"]
    if word := row["may_refuse"]:
        lines = enumerate(card.read_text().splitlines(), 1)
        line = next(number for number, text in lines if f" {word} " in text and text[0] != "#")
        message = refusal("import", card)
        assert word in message.partition(f"line {line}: ")[2].splitlines()[0]
        return
    limit = first_limit(yaml.safe_load(succeeds("import", card).stdout))
    assert limit["rate"] == pytest.approx(float(row["rate"]), rel=0.01)
    assert limit["cls_rate"] == pytest.approx(float(row["cls_rate"]), rel=0.02)


def test_every_form_of_entry():
    lines = "x lnN 1.1 0.954 0 1.00 a 10% guess\ny lnN 0.9/1.4 - 1/1 1.2/1#why\ng group = x y\n"
    channels = imported(CARD + lines + "n gmN 5 - 0 - 0.1")["channels"]
    assert channels["a"] == {
        "counts": {"observed": 3},
        "backgrounds": {"bkg": {"value": 1.5, "uncertainty": {"x": "-4.6%"}}},
        "factors": {"sig": {"value": 2, "uncertainty": {"x": "10%", "y": ["-10%", "+40%"]}}},
    }
    counted = {"count": 5, "alpha": 0.1, "uncertainty": {"y": ["+20%", "+0%"]}}
    assert channels["b"]["backgrounds"] == {"bkg": counted}


def test_observations_follow_the_first_bin_line():
    channels = imported(CARD.replace("bin a b", "bin b a"))["channels"]
    assert [channels[name]["counts"]["observed"] for name in "ab"] == [1, 3]


def test_bins_without_signal_or_background():
    config = imported(CARD.replace("2   1.5 1   0.5", "0 1.5 2 0").replace("1.0", "0"))
    assert first_limit(config)["rate"] == pytest.approx(2.995732 / 2, rel=1e-4)  # -ln 0.05


def test_an_empty_control_region_still_allows_background():
    config = imported(CARD.replace("0.5", "0") + "n gmN 0 - - - 0.3")
    assert config["channels"]["b"]["backgrounds"] == {"bkg": {"count": 0, "alpha": 0.3}}


def test_awkward_names_stay_apart():
    names = ["null", "1", "01", "<<", "$\\x$", "a:b", "a_b", "a'b", "no"]
    lines = "".join(f"{name} lnN 1.1 - 1.1 -\n" for name in names)
    config = imported(CARD.replace("sig", "efficiency").replace("bkg", "~") + lines)
    plain = imported(CARD + "".join(f"s{i} lnN 1.1 - 1.1 -\n" for i in range(len(names))))
    assert first_limit(config)["rate"] == pytest.approx(first_limit(plain)["rate"])


@pytest.mark.parametrize(
    ("line", "word"),
    [
        ("x param 0 1", "param"),
        ("x shape 1 - - -", "shape"),
        ("* autoMCStats 0", "autoMCStats"),
        ("x[nofloat] lnN 1.1 - - -", "nofloat"),
        ("ok lnN 1.1 - - -", "twice"),
        ("x lnN 1.1 - -", "needs 4"),
        ("x lnN 1.1 - - - 1.2", "needs 4"),
        ("x lnN -1.1 - - -", "-1.1"),
        ("x lnN nan - - -", "nan"),
        ("x lnN 0/1.1 - - -", "greater than 0"),
        ("x lnN 1e9 - - -", "shifts of x"),
        ("x gmN", "needs 4"),
        ("x gmN 2.5 - 0.6 - -", "whole"),
        ("x gmN 5 - 0.3 - 0.1", "several"),
        ("x gmN 4 0.5 - - -", "signal"),
        ("x gmN 4 - 0.5 - -", "agree"),
    ],
)
def test_a_nuisance_is_refused_by_name_and_line(line, word):
    Path("card.txt").write_text(f"{CARD}ok lnN 1.1 - - -\n{line}\n")
    assert word in refusal("import", "card.txt").partition("card.txt, line 14: ")[2]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("kmax *", "kmax 1", "line 4: kmax is 1"),
        ("kmax *", "shapes * * a.root $PROCESS", "line 4: shapes"),
        ("kmax *", "x lnN 1.1 - - -", "line 4: this lnN line belongs below"),
        ("bin a b", "bin a a", "line 6: this line must name each bin"),
        ("3 1.0", "3 1.5", "line 7: a count is a whole number"),
        ("sig bkg sig", "bkg bkg sig", "line 9: the process 'bkg' is twice"),
        ("0   1   0", "0 1 2", "line 10: 'sig' is signal in one bin"),
        ("2   1.5 1 ", "0 1.5 0", "line 11: no signal"),
        ("rate", "rates", "no rate line"),
    ],
)
def test_a_faulty_header_is_refused(old, new, words):
    Path("card.txt").write_text(CARD.replace(old, new))
    assert words in refusal("import", "card.txt")


def test_a_different_file_is_never_overwritten():
    Path("card.txt").write_text(CARD)
    for _ in range(2):
        succeeds("import", "card.txt", "-o", "new/config.yaml")
    assert Path("new/config.yaml").read_text() == succeeds("import", "card.txt").stdout
    assert "will not overwrite" in refusal("import", "card.txt", "-o", "card.txt")
    assert Path("card.txt").read_text() == CARD
