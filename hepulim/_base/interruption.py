"""What an interruption would leave behind, so that the command can say what is true."""

from contextvars import ContextVar
from enum import Enum


class Files(Enum):
    UNCHANGED = "Earlier results are unchanged."
    IN_BETWEEN = "Saving may be unfinished. The next run repairs the folder."
    REPLACED = "The new results were already saved, whole."


state_of_files = ContextVar("state_of_files", default=Files.UNCHANGED)
