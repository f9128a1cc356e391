"""Reinsurance treaties, from which claim data get their ceded history."""

import re
from datetime import date
from typing import Self

from pydantic import Field, model_validator

from reserving_core.calendar import month_number
from reserving_core.refusal import check_settings
from reserving_core.structure import LOSS
from schemas.base import Model, Names

_YEARS = re.compile(r"(\d{4})(?:\s*\.\.\s*(\d{4}))?")


class Treaty(Model):
    """A quota share, or a per-occurrence excess of loss layer."""

    segments: Names = ()
    """The segments that the treaty covers. By default, all."""
    years: str | None = None
    """The calendar years of the origins that it covers, such as `2015..2019`. By default, all."""
    period: tuple[date, date] | None = None
    """In place of `years`, the first and the last day of the origins that it covers, in whole months."""
    quota_share: float | None = Field(default=None, gt=0, le=1)
    """The share that is ceded under a quota share. Give either this or `retention`."""
    retention: float | None = Field(default=None, ge=0)
    """The retention per occurrence of an excess of loss layer."""
    limit: float | None = Field(default=None, gt=0)
    """The width of the layer above the retention. By default, it is unlimited."""
    placed: float = Field(default=1.0, gt=0, le=1)
    """The share of the layer that is placed with reinsurers."""
    covers: Names = ()
    """The components that are covered. For a layer they count together towards the retention, net of recoveries. By
    default, all for a quota share, and `loss` for a layer."""
    pro_rata: Names = ()
    """Components, such as `dcc`, that a layer pays in the same proportion as those that it covers."""
    premium_rate: float | None = Field(default=None, ge=0, le=1)
    """The share of premium that is ceded, which is used only if the data have no ceded or net premium. For a quota
    share, the default is the share ceded."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        is_layer = self.retention is not None
        layer_keys = {"limit", "placed", "pro_rata"} & self.model_fields_set
        whole_months = not self.period or (
            self.period[0].day == 1 and date.fromordinal(self.period[1].toordinal() + 1).day == 1
        )
        check_settings(
            (is_layer != (self.quota_share is not None), "give either quota_share or retention"),
            (
                is_layer or not layer_keys,
                "limit, placed and pro_rata apply only to an excess of loss layer, which needs a retention",
            ),
            (not (self.years and self.period), "give years or period, and not both"),
            (
                not self.years or bool(_YEARS.fullmatch(self.years)),
                "years: write one year, or a range such as 2015..2019",
            ),
            (whole_months, "period: give the first day of a month, and the last day of a month"),
            (
                not set(self.pro_rata) & set(self.covers or (LOSS,)),
                "pro_rata: a component cannot be both covered and shared pro rata",
            ),
        )
        check_settings((len(self.months) > 0, "the treaty ends before it begins"))
        return self

    @property
    def months(self) -> range:
        """The numbers of the origin months that it covers."""
        if self.period:
            return range(month_number(self.period[0]), month_number(self.period[1]) + 1)
        if found := _YEARS.fullmatch(self.years or ""):
            return range(int(found[1]) * 12, int(found[2] or found[1]) * 12 + 12)
        return range(month_number(date.max))

    @property
    def ceded_premium_share(self) -> float | None:
        return self.quota_share if self.premium_rate is None else self.premium_rate
