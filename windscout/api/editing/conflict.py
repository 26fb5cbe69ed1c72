"""A request that is sound, but comes at the wrong time."""

from typing import Any


class ConflictError(Exception):
    """The page acted on a state that is no longer the workspace's. `facts` help it to catch up."""

    def __init__(self, words: str, **facts: Any) -> None:
        super().__init__(words)
        self.facts = facts
