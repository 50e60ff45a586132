"""ROOT's RNTuple."""

from collections.abc import Iterator
from typing import Any

import awkward as ak

from hepulim._config.paths import is_url
from hepulim._events.sources.trees import Tree
from hepulim._events.sources.uproot_internals import verify_pages


class RNTuple(Tree):
    kind = "RNTuple"

    def _branches(self) -> Iterator[tuple[str, Any]]:
        return ((field.name, field) for field in self._tree.fields)

    def _may_have_members(self, branch: Any) -> bool:
        return len(branch.fields) > 0

    def _array(self, branch: Any, start: int, stop: int) -> Any:
        accessed: list[Any] = []
        lazy = branch.array(entry_start=start, entry_stop=stop, virtual=True, access_log=accessed)
        array = ak.materialize(lazy)
        if not is_url(self._location):
            verify_pages(self._tree, accessed)
        return array

    def _layout(self, branches: list[Any]) -> tuple[list[int], int]:
        starts = [cluster.num_first_entry for cluster in self._tree.cluster_summaries]
        return starts, 8 * self.entries * len(branches)
