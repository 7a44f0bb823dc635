"""The one event loop on which all of a process's Bluetooth work runs.

On Linux, bleak opens a connection to the system bus for each loop and keeps it, and the bus allows
a user only 256. So the loop outlives every device, retry and call.
"""

import asyncio
import atexit
import os
import threading
from collections.abc import Coroutine
from typing import Any, TypeVar

T = TypeVar("T")
PARTING_S = 3.0


class BleLoop:
    """An event loop that runs coroutines on its own thread, for callers on any other."""

    def __init__(self) -> None:
        # Scanning or connecting for two devices at once can fail, so each holds this meanwhile.
        self.adapter = asyncio.Lock()
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()

    def run(self, work: Coroutine[Any, Any, T]) -> T:
        future = asyncio.run_coroutine_threadsafe(work, self._loop)
        try:
            return future.result()
        finally:
            # After Ctrl-C, a scan must not go on and hold the adapter.
            future.cancel()

    def close(self) -> None:
        """Stop the loop once its tasks have unwound, so that none is destroyed while pending."""
        if self._thread.is_alive():
            self.run(self._cancel_tasks())
            self._loop.call_soon_threadsafe(self._loop.stop)
            self._thread.join()
            self._loop.close()

    async def _cancel_tasks(self) -> None:
        if tasks := asyncio.all_tasks() - {asyncio.current_task()}:
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks, timeout=PARTING_S)
        await self._loop.shutdown_asyncgens()


# The loops are kept by process id, since a forked child does not inherit its parent's thread.
_loops: dict[int, BleLoop] = {}
_making = threading.Lock()


def shared_loop() -> BleLoop:
    """Return the process's loop, which starts at the first call and ends with the process."""
    with _making:
        if os.getpid() not in _loops:
            _loops[os.getpid()] = loop = BleLoop()
            atexit.register(loop.close)
        return _loops[os.getpid()]
