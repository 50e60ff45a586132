"""Writing files whole or not at all, without losing any. Start with `outputs.py`."""

from hepulim._report.saving.outputs import require_writable, save
from hepulim._report.saving.records import Origin
from hepulim._report.saving.replacing import replace_files

__all__ = ["Origin", "replace_files", "require_writable", "save"]
