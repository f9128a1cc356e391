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
    """One insurer group of the CAS loss reserve database. Amounts are in thousands of US dollars."""

    company: str
    lines: tuple[IndustryLine, ...] = ()
    vintage: Literal[1997, 2007] = 2007


class Sql(Model):
    """A query. The database's URL stays in the environment variable named here."""

    url_variable: str = Field(pattern=r"^[A-Za-z_][A-Za-z0-9_]*$")
    query: str


class Claims(Model):
    """What to do with claim-level data."""

    limit: float | None = Field(default=None, gt=0, description="Caps paid and reported for each occurrence.")
    large_from: float | None = Field(
        default=None, gt=0, description="An occurrence whose latest amount reaches this is large."
    )
    large: Treatment = "keep"
    catastrophes: Treatment = "keep"
    counts: bool = Field(default=False, description="Also build triangles of claim counts.")
    absent: Literal["carry_forward", "drop"] | None = Field(
        default=None,
        description="A claim that leaves later snapshots keeps its last paid amount, or counts for nothing.",
    )


class AmountColumns(Model):
    """Where a table holds one component on one basis: in these `columns`, in the rows to `keep`, or in both."""

    component: str | None = None
    basis: Basis | None = None
    columns: dict[Measure, Names] = Field(default_factory=dict)
    keep: dict[str, Names] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _somewhere(self) -> Self:
        check_settings((any(self.columns.values()) or bool(self.keep), "give its columns, or the rows to keep"))
        return self


class Source(Model):
    """One extract. Whatever is left unset is worked out from the data, and reported."""

    file: Names = ()
    cas: Cas | None = None
    sql: Sql | None = None
    sheet: Names = ()
    layout: Layout | None = None
    columns: dict[Key | Measure, Names] = Field(default_factory=dict)
    amounts: tuple[AmountColumns, ...] = Field(
        default=(), description="For a table of several components or bases: where each is. The loss comes first."
    )
    dimensions: Dimensions | None = Field(
        default=None, description="The columns to report by. A further source has those of the first, unless it says."
    )
    reinsurance: Literal["net", "gross"] | None = Field(default=None, description="Which of such amounts to read.")
    basis: Basis | None = Field(default=None, description="The basis of reinsurance of amounts that do not name one.")
    component: str | None = Field(default=None, description="The component of amounts that do not name one.")
    measure: Measure | None = Field(default=None, description="The measure of amounts whose header does not name one.")
    segment: str | None = Field(default=None, description="The segment's name, where no column gives one.")
    valued: date | None = Field(default=None, description="The valuation date of a table that has no column for it.")
    incremental: bool | None = Field(default=None, description="For the amounts that do not show which they are.")
    accumulation: dict[Measure, Literal["incremental", "cumulative"]] = Field(
        default_factory=dict, description="Which each measure is, whatever its header, its values or incremental say."
    )
    case_reserves: Literal["balances", "changes"] | None = None
    age_unit: Grain | None = None
    encoding: str | None = None
    separator: str | None = Field(default=None, min_length=1, max_length=1)
    decimal: Literal["point", "comma"] | None = None
    dash: Literal["zero", "missing"] | None = None
    date_order: DateOrder | None = None
    keep: dict[str, Names] = Field(default_factory=dict, description="Keep only the rows with these values.")
    omit: dict[str, Names] = Field(default_factory=dict, description="Leave out the rows with these values.")
    claims: Claims = Claims()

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
            (not twice, f"columns: name {' and '.join(twice)} under amounts alone, since that names the others"),
            (
                not self.claims.limit or all(each.basis in (None, self.amounts[0].basis) for each in self.amounts),
                "claims: a limit cannot be applied to amounts on several bases. Remove it, or read one basis",
            ),
        )
        return self


class ControlTotal(Model):
    """A total from outside the data, such as the ledger's, that the latest amounts must meet."""

    measure: Measure
    amount: float
    segment: str | None = None
    component: str | None = None
    basis: Basis | None = None
    origins: Names = ("all",)
    tolerance: float = Field(default=0.5, ge=0)
    source: str = ""


class Data(Source):
    """The main extract, any others, and the calendar on which they are laid."""

    also: tuple[Source, ...] = ()
    components: dict[str, Component] = Field(
        default_factory=dict, description="Components of your own, and those that are reserved together."
    )
    bases: tuple[Basis, Basis] = Field(
        default=("gross", "net"), description="Where the data give two or more, the two that are estimated."
    )
    treaties: tuple[Treaty, ...] = Field(default=(), description="They give gross claim data a ceded history.")
    origin_basis: OriginBasis | None = None
    origin_grain: Grain | None = None
    development_grain: Grain | None = None
    year_end: int | None = Field(default=None, ge=1, le=12, description="The month in which an origin year ends.")
    first_origin: date | None = Field(default=None, description="The first day of origins that are numbered 1, 2, 3.")
    part_period_premium: Literal["earned", "full"] = "earned"
    control_totals: tuple[ControlTotal, ...] = ()
    credit: str = ""

    @model_validator(mode="after")
    def _whole_structure(self) -> Self:
        members = [member for each in self.components.values() for member in each.of]
        check_settings(
            (self.bases[0] != self.bases[1], "bases: name two different ones"),
            (self.bases[0] != "ceded", "bases: the first cannot be ceded"),
            (
                _POSITION_COLUMNS.isdisjoint(name.lower() for name in self.dimensions or ()),
                "dimensions: one has the name of another column of positions.csv. Rename it, as in {class: segment}",
            ),
            (len(set(members)) == len(members), "components: each can be reserved as part of only one other"),
        )
        return self
