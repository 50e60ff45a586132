"""The output folder: replaced whole, repeatable, and never at the cost of the user's files."""

import json
from pathlib import Path

import numpy as np
import pytest
from support import (
    AXIS,
    COUNTS,
    PROJECT,
    command,
    contents,
    refusal,
    save_config,
    succeeds,
    write_tree,
)

import hepulim


def run(formats, **keys):
    return succeeds("run", save_config(COUNTS | {"output": {"formats": formats}} | keys))


def test_stale_files_of_ours_go_and_the_users_stay():
    run(["latex", "hepdata", "csv"])
    Path("results/notes.tex").write_text("mine")
    Path("results/regions.tex").write_text("edited")
    warnings = run(["markdown"]).stderr
    assert set(contents("results")) == {"results.json", "limits.md", "notes.tex", "regions.tex"}
    assert not Path("results/hepdata").exists()
    assert "regions.tex was edited" in warnings


def test_replacing_another_analysis_is_reported():
    run([])
    assert "another" not in run([]).stderr
    assert "another analysis (config)" in run([], channels={"other": {}}).stderr


def test_a_users_file_in_the_way_is_kept_under_another_name():
    Path("results").mkdir()
    for name in ("report.tex", "results.json"):
        Path("results", name).write_text("mine")
    assert "report.tex.bak" in run(["latex"]).stderr
    assert (
        Path("results/report.tex.bak").read_text()
        == Path("results/results.json.bak").read_text()
        == "mine"
    )


def test_a_linked_output_is_written_through_the_link():
    run(["csv"])
    Path("results/limits.csv").rename("paper.csv")
    Path("results/limits.csv").symlink_to("../paper.csv")
    run(["csv"], cl=0.95)
    assert ",0.95," in Path("paper.csv").read_text()


def test_a_doctored_list_of_outputs_cannot_reach_outside_the_folder():
    run(["csv"])
    Path("mine.csv").write_bytes(Path("results/limits.csv").read_bytes())
    stored = Path("results/results.json")
    stored.write_text(stored.read_text().replace('"limits.csv"', '"../mine.csv"'))
    run([])
    assert Path("mine.csv").exists()


@pytest.mark.parametrize(
    ("error", "status"), [(KeyboardInterrupt(), 130), (OSError(28, "No space"), 2)]
)
@pytest.mark.parametrize(
    ("method", "call"), [("write_bytes", 3), ("rename", 1), ("rename", 4), ("rename", 12)]
)
def test_a_failure_while_writing_leaves_the_earlier_results_whole(
    monkeypatch, error, status, method, call
):
    run(["latex", "csv"])
    before, real, calls = contents("results"), getattr(Path, method), []

    def failing(*arguments):
        calls.append(1)
        if len(calls) == call:
            raise error
        return real(*arguments)

    config = save_config(COUNTS | {"cl": 0.95, "output": {"formats": ["latex", "hepdata"]}})
    monkeypatch.setattr(Path, method, failing)
    assert command("run", config).exit_code == status
    assert contents("results") == before
    assert not Path("results/hepdata").exists()


def test_a_file_in_place_of_the_folder_is_refused():
    Path("results").write_text("mine")
    assert "not a writable folder" in refusal("run", save_config(COUNTS))


def test_so_is_one_in_place_of_a_single_files_folder():
    Path("plots").write_text("mine")
    options = ["--alpha", 1, "--background", 1, "--signal", 1, "--plot", "plots/coverage.svg"]
    assert "plots is not a writable folder" in refusal("coverage", *options)


def test_the_python_api_writes_nothing_until_asked():
    result = hepulim.run(COUNTS | {"output": {"formats": "csv"}})
    assert not contents(".")
    assert result.write("out") == [Path("out/limits.csv"), Path("out/results.json")]


def test_results_json_redoes_the_run_byte_for_byte():
    succeeds("run", PROJECT / "configs/simulated_background.yaml", "-o", "first")
    succeeds("run", "first/results.json", "-o", "second", "-j", 1)
    assert contents("first") == contents("second")
    provenance = json.loads(Path("first/results.json").read_text())["provenance"]
    assert [file["entries"] for file in provenance["files"]] == [250, 1500]
    assert provenance["versions"]["hepulim"] == hepulim.__version__


def test_a_redo_on_changed_input_says_so():
    write_tree("t.root", {"x": np.full(3, 5.0)})
    succeeds(
        "run",
        save_config({"data": {"files": "t.root"}, "regions": [AXIS], "output": {"formats": []}}),
    )
    write_tree("t.root", {"x": np.full(2, 5.0)})
    assert "t.root has changed" in hepulim.run("results/results.json").warnings[-1]


def test_a_stored_result_of_format_1_still_opens():
    """The file was written by release 0.1.0, and must never be regenerated."""
    path = PROJECT / "tests/stored/results_format_1.json"
    stored, found = json.loads(path.read_text()), hepulim.run(path).to_dict()
    assert found["combined"]["limits"][0]["rate"] == pytest.approx(
        0.02416141, rel=1e-4
    )  # models.jsonl
    for name, channel in stored["channels"].items():
        assert channel.keys() <= found["channels"][name].keys()
        assert channel["limits"][0].keys() <= found["channels"][name]["limits"][0].keys()


def test_a_later_format_is_refused():
    Path("r.json").write_text(json.dumps({"format": 2, "provenance": {"config": COUNTS}}))
    assert "later release" in refusal("run", "r.json")
