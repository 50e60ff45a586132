"""The keys that name a sample's files."""

from hepulim._config.schema import fields as f


class Data(f.Section):
    files: f.OneOrMore[f.Text]
    """Paths relative to this file, globs or URLs. ~ and $VARIABLE work."""
    tree: f.Text | None = None
    """May be left out where the file has just one tree."""
