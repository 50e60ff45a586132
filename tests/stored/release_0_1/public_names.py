"""Every public name of release 0.1.0, used as its manual shows. Run it beside configs/."""

import json
import subprocess
import sys
from pathlib import Path

import hepulim
from hepulim import HepulimError, Result, __version__, run, upper_limit

assert isinstance(__version__, str)
assert round(upper_limit(2, 4, 1 / 2), 2) == 3.96
both = upper_limit(observed=[2, 2], sideband=4, alpha=0.5, corner=4, beta=0.25, cl=0.95)
assert both.round(2).tolist() == [5.42, 5.42]
methods = ["lambda", "lambda0", "lambdaG", "cls", "cls_toys", "rolke", "feldman_cousins"]
limits = [round(upper_limit(2, 4, 0.5, method=method), 2) for method in methods]
assert limits == [3.96, 3.88, 2.85, 3.56, 3.8, 3.56, 3.91]

assert issubclass(HepulimError, ValueError)
try:
    upper_limit(-1, 4, 0.5)
except hepulim.HepulimError:
    pass
else:
    raise AssertionError("a negative count was accepted")

result = run("configs/tau_lepton_gamma.yaml", unblind=True, jobs=1, scheduler=None)
assert isinstance(result, Result)
assert result.warnings == []
assert "Combined" in str(result)
assert "<table>" in result._repr_html_()
channel = result.channels["mu_gamma"]
assert (channel.observed, channel.sideband, channel.corner) == (1, 10, 15)
assert (channel.alpha, channel.beta, channel.background) == (0.5, 0.25, 1.25)
assert [round(x, 2) for x in (channel.background_error, channel.p_value)] == [1.85, 0.76]
assert (channel.significance, channel.warnings) == (0, ())
(limit,) = channel.limits
assert (limit.cl, round(limit["lambda"], 2), round(limit.rate * 1e6, 2)) == (0.9, 3.31, 2.83)
assert len(limit.expected) == len(limit.expected_rate) == 5
assert round(result.combined.limits[0].rate * 1e6, 2) == 2.98
assert result.combined.warnings == ()
assert result.to_dict()["format"] == 1

counts = {"counts": {"observed": 30, "sideband": 4}, "alpha": 0.5, "output": {"formats": "csv"}}
excess = run(config=counts)
assert excess.write() == [Path.cwd() / "results" / name for name in ("limits.csv", "results.json")]
assert Path("there/results.json") in excess.write(directory="there")
assert [type(each) for each in (*excess.warnings, *excess.channels["config"].warnings)] == [str] * 2


def command(line):
    return subprocess.check_output([sys.executable, "-m", "hepulim", *line.split()], text=True)


options = "--alpha 1/2 --beta 1/4 --cl 0.9 --method lambda --json"
Path("counts.csv").write_text("name,observed,sideband,corner\na,2,4,4\n")
one = json.loads(command(f"limit --observed 2 --sideband 4 --corner 4 {options}"))
(row,) = json.loads(command(f"table counts.csv {options} --output table.tex"))
assert [round(each["limits"][0]["lambda"], 2) for each in (one, row)] == [4.45, 4.45]
scan = json.loads(command(f"coverage --background 1 --corner 4 --signal 1 {options} --plot c.svg"))
assert scan["coverage"]["lambda"][0] > 0.999
command("init demo")
assert "mass" in command("inspect demo/simulated.root")
assert "valid" in command("check demo/config.yaml")
assert command("run demo/config.yaml --output out --unblind --jobs 1 --quiet") == ""
assert "regions" in json.loads(command("schema"))["properties"]
