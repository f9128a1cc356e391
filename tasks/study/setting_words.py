"""Settings as a reader of the report sees them, who knows the methods and not the study file."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from reserving_core.registry.assumptions import CustomSettings
from reserving_core.registry.table import method_title
from reserving_core.triangle import in_words

_PERCENTAGES = {
    "loss_ratio",
    "trend",
    "future_trend",
    "rate",
    "past",
    "future",
    "changes",
    "trend_error",
    "trend_noise",
}
_DECAY = "each origin's weight falls by a factor of {} for each year of distance"
_PHRASES = {
    "APriori.loss_ratio": "expected loss ratio {}",
    "APriori.decay": f"where the ratio is estimated from the data, {_DECAY}",
    "APriori.measure": "estimated from {} losses",
    "CapeCod.decay": _DECAY,
    "trend": "trend of {} a year",
    "future_trend": "future trend of {} a year",
    "Development.decay": "weights decay by a factor of {} a year",
    "Development.drop_high": "leaving out the highest {}",
    "Development.drop_low": "leaving out the lowest {}",
    "Benchmark.learned": "the industry pattern for the line (parameter set {})",
    "Benchmark.credibility": "own credibility {}",
    "Override.ibnr": "IBNR {}",
    "LossTrend.rate": "{} a year",
    "latest": "average of the latest {}",
    "average": "{} average",
    "per": "amounts per unit of {}",
    "as_of": "as of {}",
    "parameters": "parameter set {}",
    "Benktander.iterations": "{} iterations",
    "Tail.method": "{} tail",
    "Tail.years": "extended for {} years",
    "Tail.fit_from": "fitted to the factors from {} months",
    "Tail.fit_to": "fitted to the factors up to {} months",
    "Tail.from_age": "from {} months to ultimate",
    "Outcomes.method": "{}",
    "Outcomes.centre=scale": "scaled to the selection",
    "Outcomes.centre=none": "centred on the method's own mean",
    "Ranges.measures": "compared on {} losses",
    "Ranges.base=paid": "ranges are of the ultimate less paid",
    "OneYear.rule": "the reserve is estimated again by {}",
    "OneYear.measure": "on {} losses",
    "OneYear.years": "for {} years",
    "last_sigma": "the last sigma is found by the {} rule",
    "Mack.lognormal_on": "the lognormal is fitted to the {}",
    "Mack.approximate=yes": "an approximation is accepted where the model does not strictly hold",
    "Mack.every_year=yes": "with the one-year error of each future year",
    "cross_term=yes": "with the cross term in the parameter error",
    "cross_term=no": "without the cross term in the parameter error",
    "Odp.process": "{} process error",
    "Odp.residuals=hat": "residuals adjusted by the hat matrix",
    "BornhuetterFerguson.chain_ladder_when_developed=yes": "fully developed origins take the chain ladder ultimate",
    "BornhuetterFerguson.chain_ladder_for_oldest=yes": "the oldest origin takes the chain ladder ultimate",
    "BerquistSherman.adjust": "adjustment: {}",
    "BerquistSherman.curve": "{} interpolation",
    "RateHistory.changes": "rate changes {}",
    "RateHistory.policy_months": "policies of {} months",
    "Inflation.past": "past inflation of {} a year",
    "Inflation.future": "future inflation {}",
    "Inflation.tail_years": "the tail is paid {} years after the last age",
    "Clark.growth": "{} growth curve",
    "Clark.to_age": "development stops at {} months",
    "Systematic.shock_mean": "a yearly shock to payments whose mean is {}",
    "Systematic.shock_deviation": "a yearly shock to payments whose standard deviation is {}",
    "Systematic.trend_error": "a lasting error in the yearly trend, with a standard deviation of {}",
    "Systematic.trend_noise": "random variation of {} in each year's trend",
    "Systematic.persistence": "a correlation of {} in that variation from year to year",
    "Systematic.speed_deviation": "a standard deviation of {} in the speed of payment",
}
"""By key, which may have its class before it and its value after it. Any other key is shown in words, as it is."""
_RANGE_SOURCES = {"learned": "learned from industry experience", "certain": "taken as certain", "none": "none"}


def value_words(value: Any, *, percent: bool = False) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{span_words(str(key))}: {value_words(each, percent=percent)}" for key, each in value.items())
    if is_dataclass(value):
        return ", ".join(f"{in_words(each.name)} {value_words(getattr(value, each.name))}" for each in fields(value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple | list):
        return ", ".join(value_words(each, percent=percent) for each in value)
    if percent and isinstance(value, float | int):
        return f"{100 * value:,.10g}%"
    return f"{value:,.10g}" if isinstance(value, float) else str(value).replace("_", " ")


def span_words(origins: str | tuple[str, ...]) -> str:
    if not isinstance(origins, str):
        return ", ".join(map(span_words, origins))
    first, span, last = origins.partition("..")
    if not span:
        return origins
    if not first:
        return f"up to {last}"
    return f"{first} to {last}" if last else f"{first} onward"


def option_texts(settings: CustomSettings) -> list[str]:
    return [f"{key} {value_words(each)}" for key, each in settings.options.items()]


def setting_phrase(owner: str, key: str, value: Any) -> str:
    """`owner` is the name of the class that has the setting."""
    words = value_words(value, percent=key in _PERCENTAGES)
    if (owner, key) in (("Outcomes", "method"), ("OneYear", "rule")):
        words = _RANGE_SOURCES.get(value) or method_title(value)
    names = (f"{owner}.{key}={words}", f"{owner}.{key}", f"{key}={words}", key)
    template = next((_PHRASES[name] for name in names if name in _PHRASES), f"{in_words(key)} {{}}")
    if isinstance(value, Mapping) and template.endswith(" {}"):
        words = f"for {words}"
    return template.format(words)


def changed_settings(settings: Any, *others: str) -> str:
    """The fields that differ from their defaults, in words.

    >>> from reserving_core.methods.a_priori import APriori
    >>> changed_settings(APriori(loss_ratio={"2005..2006": 0.65, "2007": 0.665}, trend=0.03))
    'expected loss ratio for 2005 to 2006: 65%, 2007: 66.5%; trend of 3% a year'
    """
    default = type(settings)()
    named = [
        each.name
        for each in fields(settings)
        if each.name not in ("reason", *others) and not each.metadata.get("borrowed")
    ]
    return "; ".join(
        setting_phrase(type(settings).__name__, key, getattr(settings, key))
        for key in named
        if getattr(settings, key) != getattr(default, key)
    )
