"""RNTuples as only ROOT writes them, from tests/stored/odd_files/rntuples.py."""

from pathlib import Path

import pytest
import uproot
from support import AXIS, PROJECT, counted

from hepulim import HepulimError

ODD = PROJECT / "tests/stored/odd_files"
CUTS = ["x + q < 60", "triple[2] > 90", "triple[1] == 0", "Sum$(list) > 30", 'word == "odd"']
COUNTS = {  # RDataFrame's, in ROOT 6.40
    "late.root": [30, 29, 25, 22, 18],
    "union.root": [50, 9, 40, 10, 10],
    "represented.root": [30, 29, 1, 25, 30],
}


def passing(path, cut):
    return counted(path, regions=[AXIS | {"variable": "5"}], cut=cut).observed


@pytest.mark.parametrize("by_cluster", [False, True])
@pytest.mark.parametrize("name", COUNTS)
def test_late_merged_and_twice_represented_fields(name, by_cluster, request):
    if by_cluster:
        request.getfixturevalue("small_slices")
    assert [passing(ODD / name, cut) for cut in CUTS] == COUNTS[name]


def test_a_flipped_bit_in_any_page_or_list_of_pages_is_refused():
    """The file is uncompressed, so only the checksums can tell."""
    with uproot.open(ODD / "represented.root") as file:
        ntuple = file["events"]
        places = [p.locator for own in ntuple.page_link_list[1:3] for c in own for p in c.pages]
        places += [group.page_list_link.locator for group in ntuple.footer.cluster_group_records]
    assert len(places) == 15
    for place in places:
        content = bytearray((ODD / "represented.root").read_bytes())
        content[place.offset + place.num_bytes - 1] ^= 1
        Path("flipped.root").write_bytes(content)
        with pytest.raises(HepulimError, match=r"checksum.*Is it damaged"):
            passing("flipped.root", " && ".join(CUTS))
