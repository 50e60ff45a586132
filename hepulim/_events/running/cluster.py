"""Tasks on Dask `distributed`, which reruns those of a worker that dies."""

import contextlib
import logging
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from hepulim._base.errors import HepulimError
from hepulim._version import __version__

try:
    import distributed
except ImportError:
    raise HepulimError("a scheduler needs Dask: install hepulim with its [dask] extra") from None

_T = TypeVar("_T")
_CONNECT_SECONDS = 5


class _Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client
        self.pending: deque[Any] = deque()

    def map(self, task: Callable[..., _T], calls: Sequence[tuple[Any, ...]]) -> Iterator[_T]:
        # Not pure: the same call gives another result once a file has changed.
        sealed = [_Call(task, arguments) for arguments in calls]
        self.pending.extend(self._client.map(_perform, sealed, pure=False))
        while self.pending:
            try:
                result = self.pending.popleft().result()
            except Exception as error:  # noqa: BLE001 (a worker can fail in any way)
                raise HepulimError(
                    f"the cluster failed ({type(error).__name__}: {str(error)[:300]}). Workers "
                    f"need hepulim {__version__} and the input files at the same paths."
                ) from None
            if isinstance(result, HepulimError):
                raise result
            yield result


class _Call:
    """An object that Dask does not look into for further tasks."""

    def __init__(self, task: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self.task, self.arguments, self.version = task, arguments, __version__


def _perform(call: _Call) -> Any:
    if call.version != __version__:
        return HepulimError(f"a worker has hepulim {__version__}. Install {call.version} there.")
    try:
        return call.task(*call.arguments)
    except HepulimError as error:
        return error


@contextlib.contextmanager
def cluster(scheduler: Any) -> Iterator[_Cluster]:
    """From an address, or from a client, which is left open."""
    with contextlib.ExitStack() as cleanup:
        client = scheduler
        if isinstance(scheduler, str):
            # Our own client's troubles become one message, so its logged tracebacks are noise.
            logger = logging.getLogger("distributed.client")
            cleanup.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
            client = cleanup.enter_context(_connect(scheduler))
        elif not isinstance(scheduler, distributed.Client):
            raise HepulimError("scheduler is an address or a distributed.Client")
        remote = _Cluster(client)
        cleanup.callback(remote.pending.clear)  # releasing a future cancels its task
        yield remote


def _connect(address: str) -> Any:
    if not address.strip():  # Dask would start a cluster of its own
        raise HepulimError("the scheduler's address is empty")
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise HepulimError(
            f"cannot reach a Dask scheduler at {address} ({error}). Check the address, such as "
            "tcp://host:8786, and that the scheduler is running."
        ) from None
