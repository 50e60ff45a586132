"""The outputs that a config can name. The config checks these; the report provides them."""

from hepulim._stats.methods import METHODS

RESULTS_FORMAT = 1
"""The version of results.json."""

FORMATS = {
    "latex": "latex",
    "plots": "plots",
    "csv": "csv",
    "markdown": "markdown",
    "hepdata": "hepdata",
    "pyhf": "workspaces",
    "datacard": "datacards",
}
"""Each format's module in `_report.formats`. A new format is one module and one line here."""

COLUMNS = (
    "channel",
    "observed",
    "sideband",
    "corner",
    "alpha",
    "beta",
    "background",
    "efficiency",
    "p_value",
    "significance",
    *METHODS,
    "expected",
    "rate",
    "expected_rate",
    *(f"{name}_rate" for name in METHODS if name != "lambda"),
)
