"""One pyhf workspace per channel."""

from hepulim._report.as_json import dumps
from hepulim._report.names import slugs
from hepulim._results import Findings


def render(findings: Findings) -> dict[str, str]:
    return {
        f"workspace_{slug}.json": dumps(workspace.document)
        for name, slug in slugs(findings).items()
        if (workspace := findings.channels[name].workspace)
    }
