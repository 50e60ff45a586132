"""ROOT's RNTuple."""

from collections.abc import Iterator
from typing import Any

from hepulim._events.sources.files import NtupleFile
from hepulim._events.sources.trees import Tree
from hepulim._events.sources.uproot_internals import mend_rntuple


class RNTuple(Tree):
    kind = "RNTuple"

    def __init__(self, file: NtupleFile, name: str, tree: Any) -> None:
        mend_rntuple(tree)
        super().__init__(file, name, tree, int(tree.num_entries))

    def _branches(self) -> Iterator[tuple[str, Any]]:
        return ((field.name, field) for field in self._tree.fields)

    def _declared_type(self, branch: Any) -> str:
        return str(branch.typename)

    def _form(self, branch: Any) -> Any:
        return branch.to_akform()[0].contents[0]

    def _array(self, branch: Any, start: int, stop: int) -> Any:
        return branch.array(entry_start=start, entry_stop=stop)

    def _layout(self, branches: list[Any]) -> tuple[list[int], int]:
        starts = [cluster.num_first_entry for cluster in self._tree.cluster_summaries]
        return starts, 8 * self.entries * len(branches)
