"""Writing files whole or not at all, without losing any. Start with `outputs.py`."""

from hepulim._report.saving.head_start import head_start
from hepulim._report.saving.outputs import save
from hepulim._report.saving.records import Origin
from hepulim._report.saving.replacing import replace_files, require_writable

__all__ = ["Origin", "head_start", "replace_files", "require_writable", "save"]
