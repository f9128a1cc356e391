"""What an opinion found."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import date

import pandas as pd

from schemas.opinion import Opinion
from tasks.opinion.deviation import Deviation
from tasks.opinion.papers import Papers
from tasks.opinion.position import Position
from tasks.opinion.reconciling import Reconciliation
from tasks.opinion.reserves import Reserves, Studied
from tasks.opinion.statement import Filed
from tasks.opinion.stressing import Stress
from tasks.study.result import StudyResult


@dataclass(frozen=True, eq=False)
class OpinionResult:
    """`studies` and `reconciliations` are by side. The tests and the `stresses` are net."""

    settings: Opinion
    papers: Papers
    studies: Mapping[str, Studied]
    reserves: Reserves
    filed: Filed
    deviation: Deviation
    reconciliations: Mapping[str, Reconciliation]
    stresses: Mapping[str, Stress]

    @property
    def study(self) -> StudyResult:
        """The net study."""
        return self.studies["net"].result

    @property
    def positions(self) -> Mapping[str, Position]:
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
        return pd.DataFrame(
            [{"side": side, **asdict(line)} for side, each in self.positions.items() for line in each.lines]
        )
