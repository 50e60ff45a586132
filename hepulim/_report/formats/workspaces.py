"""One pyhf workspace per channel, and one for the combination."""

from hepulim._report.as_json import dumps
from hepulim._report.names import COMBINED, slugs
from hepulim._results import Findings


def render(findings: Findings) -> dict[str, str]:
    owners = {slug: findings.channels[name].workspace for name, slug in slugs(findings).items()}
    owners[COMBINED] = findings.combined.workspace if findings.combined else None
    return {f"workspace_{slug}.json": dumps(own.document) for slug, own in owners.items() if own}
