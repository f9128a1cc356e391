"""A table of claims or occurrences in DuckDB, and its sums."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from reserving_core.triangle import COUNT_MEASURES
from tasks.ingest.duck import Connection
from tasks.ingest.reading.context import AMBIGUOUS_INCURRED
from tasks.ingest.reading.tables import fresh_name

SEPARATED_SUFFIXES = (" / catastrophes", " / large losses")
"""The endings of the names of segments that hold occurrences set apart."""
WHOLE_SEGMENT = f"regexp_replace(segment, '({'|'.join(SEPARATED_SUFFIXES)})$', '')"
"""SQL for the segment that an occurrence was in before any was set apart."""


def over(unit: str) -> str:
    return f"OVER (PARTITION BY segment, origin, {unit} ORDER BY valued)"


@dataclass(frozen=True)
class Ledger:
    """It has a column for each of `measures`. Their names are the product's, never a user's.

    `cells` names a table of each occurrence's latest amounts in each cell of the dimensions, as they were read,
    and `large` a table of the occurrences that were found to be large.
    """

    connection: Connection
    name: str
    measures: tuple[str, ...]
    snapshots: bool
    cells: str | None = None
    large: str | None = None

    def then(self, query: str, measures: Sequence[str] | None = None) -> "Ledger":
        name = self.stored(query)
        self.connection.execute(f"DROP TABLE {self.name}")
        return replace(self, name=name, measures=tuple(measures or self.measures))

    def stored(self, query: str) -> str:
        """The name of a new table."""
        self.connection.execute(f"CREATE TABLE {(name := fresh_name('claims'))} AS {query}")
        return name

    def each(self, template: str) -> str:
        """`template`, with `{}` for the column, for every measure."""
        return ", ".join(template.replace("{}", f'"{measure}"') + f' AS "{measure}"' for measure in self.measures)

    def amounts(self, unit: str) -> str:
        """SQL for what adds up across units: the balances of snapshots, or the changes of transactions."""
        return self.each("{}" if self.snapshots else f"{{}} - coalesce(lag({{}}) {over(unit)}, 0)")

    @property
    def losses(self) -> tuple[str, ...]:
        return tuple(each for each in self.measures if each not in COUNT_MEASURES)

    @property
    def size(self) -> str:
        """The measure by which a claim is large: reported, or else the first."""
        return next((each for each in ("reported", AMBIGUOUS_INCURRED) if each in self.measures), self.measures[0])

    def latest(self, keys: str, unit: str) -> str:
        """A query for the sums by `keys` of each unit's last balances."""
        last = f"max(valued) OVER ({'' if self.snapshots else f'PARTITION BY segment, origin, {unit}'})"
        rows = f"(FROM {self.name} QUALIFY valued = {last})"
        return f"SELECT {keys}, max(valued) AS valued, {self.each('sum({})')} FROM {rows} GROUP BY ALL"

    def sums(self) -> pd.DataFrame:
        """Of occurrences, by segment, origin and month."""
        rows = f"(SELECT segment, origin, valued, {self.amounts('occurrence')} FROM {self.name})"
        query = f"SELECT segment, origin, valued, {self.each('sum({})::DOUBLE')} FROM {rows} GROUP BY ALL ORDER BY ALL"
        return self.connection.execute(query).df()

    def sums_by_cell(self) -> pd.DataFrame | None:
        """Of occurrences, to date. What a limit or a treaty makes of one is shared among its cells in proportion."""
        if self.cells is None:
            return None
        whole = "sum(c.{}) OVER (PARTITION BY o.segment, o.origin, o.occurrence)"
        share = f"CASE WHEN o.{{}} = {whole} THEN c.{{}} ELSE coalesce(c.{{}} * (o.{{}} / nullif({whole}, 0)), 0) END"
        occurrences = self.latest(f"segment, {WHOLE_SEGMENT} AS whole, origin, occurrence", "occurrence")
        return self.connection.execute(f"""
            SELECT segment, cell, origin, max(valued) AS valued, {self.each("sum({}::DECIMAL(38, 9))::DOUBLE")} FROM (
                SELECT o.segment, c.cell, o.origin, o.valued, {self.each(share)}
                FROM ({occurrences}) o JOIN {self.cells} c
                ON c.segment = o.whole AND c.origin = o.origin AND c.occurrence = o.occurrence)
            GROUP BY ALL ORDER BY ALL""").df()
