"""A note of every value that the config lacks, so that `check` can show it."""

from typing import NamedTuple, TypeVar

T = TypeVar("T")


class Assumption(NamedTuple):
    key: str
    value: object
    basis: str


class Assumptions(list[Assumption]):
    def take(self, key: str, given: T | None, estimate: T, basis: str) -> T:
        if given is not None:
            return given
        self.append(Assumption(key, estimate, basis))
        return estimate
