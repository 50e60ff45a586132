"""A URL in the wrong place is refused without its password or token."""

from pathlib import Path

import pytest
from support import AXIS, COUNTS, refusal, save_config

import hepulim
from hepulim import HepulimError

URLS = [
    "https://user:SECRET@127.0.0.1/t.root",
    "https://127.0.0.1/t.root?token=SECRET",
    f"root://user:{'SECRET' * 30}@127.0.0.1//t.root",  # a message would cut it before the @
    "https:/user:SECRET/SECRET@127.0.0.1/t.root?a=SECRET&b=SECRET",
]


def misplaced(url):
    yield from (COUNTS | {key: url} for key in ("cl", "alpha", "methods", "blind", "counts"))
    yield from (COUNTS | {key: url} for key in ("channels", "factors", "backgrounds", "accept"))
    yield COUNTS | {url: 1}
    yield COUNTS | {"title": f"{url}\a"}
    yield COUNTS | {"cl": {"files": [url]}}
    yield COUNTS | {"channels": {url: {"alpha": -1}}}
    yield COUNTS | {"factors": {"e": {"value": 1, "uncertainty": url}}}
    yield {"data": {"file": url}, "regions": [AXIS]}
    yield {"data": {"files": "a.root"}, "regions": [AXIS], "cut": url}
    yield {"data": {"files": "a.root"}, "regions": [AXIS | {"signal": url}]}


@pytest.mark.parametrize("url", URLS, ids=range(len(URLS)))
def test_a_misplaced_url(url):
    for config in misplaced(url):
        with pytest.raises(HepulimError) as refused:
            hepulim.run(config)
        assert "secret" not in (str(refused.value) + refusal("run", save_config(config))).lower()


@pytest.mark.parametrize("url", URLS, ids=range(len(URLS)))
@pytest.mark.parametrize("line", ["data: files: {}", "data: {{files: ['{}' '{}']}}"])
def test_a_line_that_is_not_yaml(url, line):
    Path("a.yaml").write_text(line.format(url, url))
    message = refusal("run", "a.yaml")
    assert ("127.0.0.1" in message, "SECRET" in message) == (True, False)


@pytest.mark.parametrize("cut", ["a ? b : c", "aa?bb:cc/dd?1:0", "a ? bb :/* or */ c ? 1 : 0"])
def test_a_condition_is_no_url(cut):
    Path("a.yaml").write_text(f"cut: x: {cut}")
    assert cut in refusal("run", "a.yaml")
    assert cut in refusal("run", save_config(COUNTS | {"methods": cut}))
