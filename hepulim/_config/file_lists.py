"""Text files that list ntuples, one to a line."""

import re
from pathlib import Path

from hepulim._base.errors import HepulimError, Place, refuse_all
from hepulim._config.paths import Source, is_url, sources_of
from hepulim._config.reading.text_files import read_text


def ntuples_of(pattern: str, tree: str | None, folder: Path) -> list[Source]:
    """The files that one entry of `files` names, with each list replaced by what it lists."""
    matches = sources_of(pattern, tree, folder)
    return [each for match in matches for each in (_listed(match) if _is_list(match) else [match])]


def _is_list(source: Source) -> bool:
    if is_url(source.location) or not source.location.lower().endswith(".txt"):
        return False
    try:
        with Path(source.location).open("rb") as file:
            return file.read(5) != b"root\0"
    except OSError:
        return True  # reading it will say what is wrong


def _listed(source: Source) -> list[Source]:
    path, found, problems = Path(source.location), list[Source](), []
    for number, line in enumerate(read_text(path)[0].split("\n"), 1):
        if not (entry := re.sub(r"(^|\s)#.*", "", line).strip()):
            continue
        try:
            found += (matches := sources_of(entry, source.tree, path.parent))
            if any(map(_is_list, matches)):
                raise HepulimError("a list cannot name a list. Name both under files.")
        except HepulimError as error:
            problems.append(Place(str(path), number).says(str(error)))
    refuse_all(problems)
    if not found:
        raise HepulimError(f"{path} lists no file. Write one path or URL on each line.")
    return found
