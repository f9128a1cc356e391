"""The `data` section of a study file: where the data are, and how to read them."""

import codecs
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from reserving_core.calendar import Grain, OriginBasis
from reserving_core.lines import IndustryLine
from reserving_core.refusal import check_settings
from reserving_core.structure import Basis, Component
from schemas.base import Model, Names
from schemas.treaties import Treaty

Measure = Literal[
    "paid", "reported", "incurred", "case", "bulk",
    "reported_count", "closed_count", "open_count",
    "premium", "exposure", "carried", "commission",
]  # fmt: skip
Key = Literal[
    "origin", "development", "segment", "measure", "amount",
    "claim", "occurrence", "status", "large", "catastrophe",
]  # fmt: skip
Layout = Literal["long", "wide", "transactions", "snapshots", "cas"]
DateOrder = Literal["day_first", "month_first"]
Treatment = Literal["keep", "exclude", "separate"]
_POSITION_COLUMNS = frozenset(
    {"segment", "component", "basis", "origin", "paid", "case", "ibnr", "unpaid", "ultimate"}
    | {"part", "premium", "reported", "fallback"}
)
"""The other columns of the tables that have one for each dimension."""


def _by_name(value: Any) -> Any:
    if isinstance(value, dict):
        return value
    return {str(each): each for each in (value if isinstance(value, list | tuple) else [value])}


Dimensions = Annotated[
    dict[str, str], BeforeValidator(_by_name, json_schema_input_type=str | tuple[str, ...] | dict[str, str])
]
"""Headers, or else the header of each name."""


class Cas(Model):
    """One insurer group of the CAS Loss Reserve Database. Amounts are in thousands of US dollars."""

    company: str
    """The group's NAIC code in the database, such as 1767."""
    lines: tuple[IndustryLine, ...] = ()
    """The lines of business to read. By default, all that the company has."""
    vintage: Literal[1997, 2007] = 2007
    """The edition of the database, named by its latest accident year."""


class Sql(Model):
    """A query on a database."""

    url_variable: str = Field(pattern=r"^[A-Za-z_][A-Za-z0-9_]*$")
    """The name of the environment variable that holds the database's SQLAlchemy URL. The URL appears in no output."""
    query: str
    """One SQL query, which may only read."""


class Claims(Model):
    """How claim-level data are treated."""

    limit: float | None = Field(default=None, gt=0)
    """Limits paid and reported losses to this amount for each occurrence."""
    large_from: float | None = Field(default=None, gt=0)
    """An occurrence is large if its latest reported amount reaches this, or if the data flag it as large."""
    large: Treatment = "keep"
    """Whether to `keep` large occurrences in their segments, `exclude` them, or `separate` them into segments of their
    own."""
    catastrophes: Treatment = "keep"
    """Whether to `keep` catastrophes in their segments, `exclude` them, or `separate` them into segments of their
    own."""
    counts: bool = False
    """Also builds triangles of claim counts."""
    absent: Literal["carry_forward", "drop"] | None = None
    """What to do with a claim that is missing from later snapshots. `carry_forward` closes it at its last paid amount,
    and `drop` values it at zero from then on."""


class AmountColumns(Model):
    """Where a table holds one component on one basis: in certain columns, in certain rows, or both."""

    component: str | None = None
    """The component, such as `loss`, `dcc` or `salvage`. By default, that of the source, or else `loss`."""
    basis: Basis | None = None
    """The basis of reinsurance of these amounts."""
    columns: dict[Measure, Names] = Field(default_factory=dict)
    """The header of the column that holds each measure. The columns in a list are added."""
    keep: dict[str, Names] = Field(default_factory=dict)
    """Reads only the rows that have these values, by column header."""

    @model_validator(mode="after")
    def _somewhere(self) -> Self:
        check_settings(
            (any(self.columns.values()) or bool(self.keep), "an entry under amounts needs columns, keep or both")
        )
        return self


class Source(Model):
    """One extract. Whatever is not set is inferred from the data, and each command reports how it read them."""

    file: Names = ()
    """A CSV, TSV, Excel, ODS or Parquet file, relative to the study file. A list of files, or a pattern such as
    `runs/*.csv`, is read as one table. Give exactly one of `file`, `cas` and `sql`."""
    cas: Cas | None = None
    """An insurer in the CAS Loss Reserve Database."""
    sql: Sql | None = None
    """A query on a database."""
    sheet: Names = ()
    """The sheets of a workbook to read. By default, all that are not hidden."""
    layout: Layout | None = None
    """The form of the table. `long` has a row for each origin and valuation, and `wide` is a triangle. `transactions`
    has a row for each payment or reserve change, and `snapshots` a row for each claim at each valuation. `cas` is the
    CAS's own file. By default, it is inferred."""
    columns: dict[Key | Measure, Names] = Field(default_factory=dict)
    """The header of the column for each role, where the headers are not recognised or should be overruled. A list of
    amounts is added, a list under `segment` or `claim` is joined, and `[]` leaves a role unread."""
    amounts: tuple[AmountColumns, ...] = ()
    """For a table with several components or bases of reinsurance, where each one is. List the loss first."""
    dimensions: Dimensions | None = None
    """The columns by which results are reported, such as entity and state. Give their headers, or a header for each
    name. A source under `also` has those of the main source unless it lists its own."""
    reinsurance: Literal["net", "gross"] | None = None
    """Reads only the net or only the gross amounts, where the data have both side by side."""
    basis: Basis | None = None
    """The basis of reinsurance of amounts that do not name one."""
    component: str | None = None
    """The component of amounts that do not name one. By default, `loss`."""
    measure: Measure | None = None
    """The measure of amounts whose header or title does not name one. By default, `paid`."""
    segment: str | None = None
    """The segment's name, for a table that has no column for it."""
    valued: date | None = None
    """The valuation date, for a table that has no column for it."""
    incremental: bool | None = None
    """Whether the amounts are incremental, where neither their headers nor their values show it. By default, such
    amounts follow the table's other headers, and are otherwise cumulative."""
    accumulation: dict[Measure, Literal["incremental", "cumulative"]] = Field(default_factory=dict)
    """Whether each measure is incremental or cumulative. This takes precedence over headers, values and
    `incremental`."""
    case_reserves: Literal["balances", "changes"] | None = None
    """Whether case reserves and open claim counts are `balances` or `changes` in the period."""
    age_unit: Grain | None = None
    """The length of one development lag. By default, it is inferred from the ages and the shape of the triangle."""
    encoding: str | None = None
    """The encoding of a text file, such as `utf-8` or `cp1252`. By default, it is detected."""
    separator: str | None = Field(default=None, min_length=1, max_length=1)
    """The character between the columns of a text file. By default, a tab, semicolon, bar or comma is detected."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark. By default, it is inferred from the amounts."""
    dash: Literal["zero", "missing"] | None = None
    """Whether a lone dash is zero or a missing value. By default it is zero, but dashes before an origin's first amount
    need this setting."""
    date_order: DateOrder | None = None
    """Whether dates have the day or the month first. By default, it is inferred from the dates."""
    keep: dict[str, Names] = Field(default_factory=dict)
    """Reads only the rows that have these values, by column header."""
    omit: dict[str, Names] = Field(default_factory=dict)
    """Leaves out the rows that have these values, by column header."""
    claims: Claims = Claims()
    """Limits, large claims, catastrophes and claim counts, for claim-level data."""

    @property
    def names_part(self) -> bool:
        return bool(self.component or self.basis)

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            codecs.lookup(name or "utf-8")
        except LookupError:
            raise ValueError(f"there is no encoding '{name}'. Usual ones are utf-8, utf-16 and cp1252") from None
        return name

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        places = [place for place in (self.file, self.cas, self.sql) if place]
        named = {measure for each in self.amounts for measure in each.columns}
        losses = {"paid", "reported", "incurred", "case", "bulk", "amount"} if named else set()
        twice = [role for role, names in self.columns.items() if names and role in named | losses]
        check_settings(
            (len(places) == 1, "give exactly one of file, cas and sql"),
            (not twice, f"columns: move {' and '.join(twice)} to amounts, where the other loss columns are named"),
            (
                not self.claims.limit or all(each.basis in (None, self.amounts[0].basis) for each in self.amounts),
                "claims: a limit cannot be applied to amounts on several bases. Remove it, or read one basis",
            ),
        )
        return self


class ControlTotal(Model):
    """A total from outside the data, such as the general ledger's, with which the latest amounts must agree."""

    measure: Measure
    """The measure that is compared, after any filters and limits."""
    amount: float
    """The control total."""
    segment: str | None = None
    """The segment that the total covers. By default, all."""
    component: str | None = None
    """The component that the total covers. By default, all together."""
    basis: Basis | None = None
    """The basis of reinsurance of the total. By default, the first that is estimated."""
    origins: Names = ("all",)
    """The origins that the total covers."""
    tolerance: float = Field(default=0.5, ge=0)
    """The largest difference that is accepted. A larger one stops the run."""
    source: str = ""
    """Where the total comes from. The report prints it."""


class Data(Source):
    """The main extract, any others, and the periods into which they are arranged."""

    also: tuple[Source, ...] = ()
    """Further extracts, each with its own settings, such as case reserves, premium, or another component or basis. They
    are matched by segment name."""
    components: dict[str, Component] = Field(default_factory=dict)
    """Components of your own, and components that are to be reserved together, by name."""
    bases: tuple[Basis, Basis] = ("gross", "net")
    """The two bases of reinsurance that are estimated, if the data have two or more. The third is derived from them. By
    default, gross and net."""
    treaties: tuple[Treaty, ...] = ()
    """Reinsurance treaties, from which ceded amounts are calculated for gross claim-level data. Each applies to what
    the treaties before it leave."""
    origin_basis: OriginBasis | None = None
    """The kind of origin period. It also chooses between several columns of dates. By default, it comes from the
    header."""
    origin_grain: Grain | None = None
    """The length of an origin period. Data with shorter periods are combined. By default, that of the data, or a year
    for claim-level data."""
    development_grain: Grain | None = None
    """The length of a development period. By default, that of the data, or a year for claim-level data."""
    year_end: int | None = Field(default=None, ge=1, le=12)
    """The month in which an origin year ends. By default 12, or 6, with a warning, for labels such as `2023-24`."""
    first_origin: date | None = None
    """The first day of the first origin, for origins that are numbered 1, 2, 3 and not dated."""
    part_period_premium: Literal["earned", "full"] = "earned"
    """Whether the premium of an origin period that has not ended is the amount `earned` to date or that of the `full`
    period."""
    control_totals: tuple[ControlTotal, ...] = ()
    """Totals from outside the data with which the latest amounts must agree."""
    credit: str = ""
    """A credit for the source of the data, which the report prints."""

    @model_validator(mode="after")
    def _whole_structure(self) -> Self:
        members = [member for each in self.components.values() for member in each.of]
        check_settings(
            (self.bases[0] != self.bases[1], "bases: name two different bases of reinsurance"),
            (self.bases[0] != "ceded", "bases: the first basis must be gross or net"),
            (
                _POSITION_COLUMNS.isdisjoint(name.lower() for name in self.dimensions or ()),
                (
                    "dimensions: a dimension has the same name as a standard column of positions.csv. Give it another "
                    "name, as in {class: segment}"
                ),
            ),
            (
                len(set(members)) == len(members),
                "components: a component can be listed under `of` in only one other component",
            ),
        )
        return self
