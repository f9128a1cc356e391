"""How much a key finding matters."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from reserving_core.messages import Message
from schemas.findings import Finding
from tasks.document.formats import Amount


class Rank(IntEnum):
    """A grave finding warns that a headline figure may be wrong, whatever its size."""

    GRAVE = 0
    SERIOUS = 1
    NOTABLE = 2
    SLIGHT = 3
    ROUTINE = 4


@dataclass(frozen=True)
class KeyFinding(Finding):
    """`estimate` is the size of the reserve that it concerns, and `names` are that reserve's whole segments.

    One that is not `on_headline` concerns only another basis of reinsurance.
    """

    rank: Rank = Rank.GRAVE
    estimate: float = 0.0
    names: frozenset[str] = frozenset()
    on_headline: bool = True

    @property
    def amount(self) -> float | None:
        """What is at stake, where the message can say."""
        return amount_at_stake(self.message)

    def record(self) -> dict[str, Any]:
        return Finding(self.severity, self.message, self.where, self.segment, self.material).record()


def amount_at_stake(message: Message) -> float | None:
    """A message gives it as an `Amount`, in the figure `gap` or `amount`."""
    sizes = (message.figures.get(key) for key in ("gap", "amount"))
    return next((float(each) for each in sizes if isinstance(each, Amount)), None)
