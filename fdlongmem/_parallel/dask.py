"""Running tasks on a Dask cluster directly.

joblib's Dask backend waits for ever on a task that fails outside Python, fixes the number of
workers at the start, and sends what the tasks share with each of them.
"""

import operator
import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any

from .._messages.extras import import_extra
from .._messages.warnings import collect_warnings

TASKS_PER_THREAD = 4  # submitted and unfinished
POLL_SECONDS = 0.01
CENSUS_SECONDS = 0.5
LEAST_PATIENCE = 30  # seconds with no worker; a nanny restarts one well within it


def is_dask(backend: Any) -> bool:
    return type(backend).__name__ == "DaskDistributedBackend"


def run_on_dask(
    backend: Any, task: Callable[[Any], Any], arguments: Sequence[Any]
) -> Iterator[tuple[int, Any]]:
    """Yield each argument's position and result, as they finish.

    Everything travels as bytes, so the scheduler needs no fdlongmem. The task is one future, which
    each worker fetches once.
    """
    dumps, client = import_extra("cloudpickle", "dask").dumps, backend.client
    census = _Census(client, max(backend.wait_for_workers_timeout, LEAST_PATIENCE))
    waiting = enumerate(arguments)
    running: dict[int, Any] = {}
    options = {**getattr(backend, "submit_kwargs", {}), "pure": False}
    has_seceded, failure = _secede(), None
    try:
        with collect_warnings():  # Dask advises scatter, whose data a lost worker takes with it
            shared = client.submit(pickle.loads, dumps(partial(_call, task)), **options)
        for _ in arguments:
            while (position := _first_finished(running)) is None:
                room = TASKS_PER_THREAD * max(census.threads(), 1) - len(running)
                for at, argument in islice(waiting, max(room, 0)):
                    running[at] = client.submit(operator.call, shared, dumps(argument), **options)
                time.sleep(POLL_SECONDS)
            result, failure = pickle.loads(running.pop(position).result(census.patience))
            if failure is not None:
                break
            yield position, result
    except Exception as error:
        raise RuntimeError(_explained(error, client)) from error
    finally:
        for future in running.values():
            future.release()
        if has_seceded:
            import_extra("distributed", "dask").rejoin()
    if failure is not None:
        raise failure


def _secede() -> bool:
    """Give up this thread's place, if it is a worker's: the tasks that it waits for need it."""
    try:
        import_extra("distributed", "dask").secede()
    except (ValueError, KeyError, AttributeError):  # not in a task, or it has seceded already
        return False
    return True


def _call(task: Callable[[Any], Any], argument: bytes) -> bytes:
    """Return the result and any error of the task's own, which is no fault of the cluster."""
    dumps, given = import_extra("cloudpickle", "dask").dumps, pickle.loads(argument)
    try:
        return dumps((task(given), None))
    except Exception as error:
        return dumps((None, error))


def _first_finished(running: dict[int, Any]) -> int | None:
    """Return a task that succeeded if there is one, so that a failure loses no finished work."""
    done = [at for at, future in running.items() if future.status not in ("pending", "lost")]
    return min(done, key=lambda at: running[at].status != "finished", default=None)


class _Census:
    """Counts the cluster's threads now and then, and gives up on one that stays empty."""

    def __init__(self, client: Any, patience: float) -> None:
        self.client, self.patience = client, patience
        self.count, self.counted_at, self.worked_at = 0, -CENSUS_SECONDS, time.monotonic()

    def threads(self) -> int:
        now = time.monotonic()
        if now - self.counted_at >= CENSUS_SECONDS:
            asked = self.client.scheduler.ncores
            self.count = sum(self.client.sync(asked, callback_timeout=self.patience).values())
            self.counted_at, self.worked_at = now, now if self.count else self.worked_at
        if now - self.worked_at > self.patience:
            raise RuntimeError(f"it has had no worker for {self.patience:g} seconds")
        return self.count


def _explained(error: Exception, client: Any) -> str:
    kind = type(error).__name__
    if client.status != "running" or isinstance(error, OSError) or "Cancelled" in kind:
        return "The Dask scheduler was lost, or cancelled the work. Start it, and run again."
    if kind == "KilledWorker":
        return (
            "A fit killed its Dask worker each time that it was tried, by a crash or for lack of "
            "memory. See the workers' logs, mend the cause, and run again."
        )
    cause = " ".join(str(error).split())
    return (
        f"The Dask cluster failed ({kind}: {cause}). Check that it has workers, with the same "
        "fdlongmem and your estimators' modules, and run again."
    )
