"""The signal that ends the tasks of a search."""

from threading import Event

import numpy as np


class Abort(Event):
    """Ends the tasks under way. Compiled code reads its flag."""

    def __init__(self) -> None:
        super().__init__()
        self.flag = np.zeros(1, np.int8)

    def set(self) -> None:
        self.flag[0] = 1
        super().set()

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """Give each worker of a cluster a signal of its own, since a lock cannot travel."""
        return Abort, ()
