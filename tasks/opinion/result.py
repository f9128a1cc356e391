"""What an opinion found."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import date

import pandas as pd

from schemas.opinion import Opinion
from tasks.opinion.attachments import Attachments
from tasks.opinion.deviation import Deviation
from tasks.opinion.position import ReservePosition
from tasks.opinion.reconciliation import Reconciliation
from tasks.opinion.reserves import Reserves
from tasks.opinion.sensitivity import Stress
from tasks.opinion.sources import LockedStudy
from tasks.opinion.statement import StatementHistory
from tasks.study.result import StudyResult


@dataclass(frozen=True, eq=False)
class OpinionResult:
    """`studies` and `reconciliations` are by side. The tests and the `stresses` are net."""

    settings: Opinion
    attachments: Attachments
    studies: Mapping[str, LockedStudy]
    reserves: Reserves
    history: StatementHistory
    deviation: Deviation
    reconciliations: Mapping[str, Reconciliation]
    stresses: Mapping[str, Stress]
    unconfirmed: tuple[str, ...] = ()
    """The settings of the opinion itself that a roll carried, and that nobody has confirmed."""

    @property
    def study(self) -> StudyResult:
        """The study that gives the net, which is its headline basis."""
        return self.studies["net"].result

    @property
    def separate_studies(self) -> list[LockedStudy]:
        """Each recorded study once, even if it gives both sides."""
        return [each for each in self.studies.values() if not each.is_second_basis]

    def sides_of(self, locked: LockedStudy) -> list[LockedStudy]:
        """That study, on each side that it gives."""
        return [each for each in self.studies.values() if each.source.home == locked.source.home]

    @property
    def positions(self) -> Mapping[str, ReservePosition]:
        return self.reserves.positions

    @property
    def valuation(self) -> date:
        return self.study.book.calendar.valuation

    @property
    def verdicts(self) -> dict[str, str]:
        """The sides that have an indication."""
        found = {side: each.comparable.indication for side, each in self.positions.items()}
        return {side: each.verdict for side, each in found.items() if each}

    def table(self) -> pd.DataFrame:
        """A row for each side and line."""
        rows = [{"side": side, **asdict(line)} for side, each in self.positions.items() for line in each.lines]
        return pd.DataFrame(rows)
