"""How a pipeline's steps are run. The pipeline is written once, and is handed one of these."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def _quiet(_: str) -> None:
    pass


@dataclass(frozen=True)
class Steps:
    """Runs each step directly, as a draft and the Python API do. `announce` is told what is under way."""

    announce: Callable[[str], None] = _quiet

    @property
    def flow_run(self) -> str | None:
        """The id of the Prefect flow run, in a run of record."""
        return None

    def __call__(self, name: str, work: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        self.announce(name)
        return work
