"""Settings as a reader of the report sees them, who knows the methods and not the study file."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from reserving_core.joint.terms import Diagonal, Term
from reserving_core.messages import format_list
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
_PRIOR = "a prior standard deviation of {} for"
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
    "origin=trend": "one trend across the origins",
    "origin=none": "one level for all origins",
    "Glm.origin": "a new origin level starts at {}",
    "BarnettZehnwirth.origin": "a new origin level starts at {}",
    "development=trend": "one trend across the ages",
    "development": "a new development trend starts at {} months",
    "calendar=trend": "one calendar trend",
    "calendar": "a new calendar trend starts at the end of {}",
    "power=estimate": "the variance power is estimated",
    "power": "variance power of {}",
    "Glm.link=sqrt": "square root link",
    "Glm.link": "{} link",
    "not_positive=omit": "increments of zero or less are left out",
    "Venter.payment_terms": "payments are explained by {}",
    "Venter.case_terms": "case reserves are explained by {}",
    "Venter.payment_diagonals": "calendar terms for payments: {}",
    "Venter.case_diagonals": "calendar terms for case reserves: {}",
    "Venter.family=zmcsp": "zero-modified continuous scaled Poisson residuals",
    "Venter.family": "{} residuals",
    "Venter.negative_mean=zero": "a simulated amount with a negative mean is set to zero",
    "Meyers.latest_years": "fitted to the latest {} calendar years",
    "Meyers.non_positive=omit": "amounts of zero or less are left out",
    "Meyers.non_positive=refuse": "no estimate is given if an amount is zero or less",
    "Meyers.floor": "amounts of zero or less are replaced by {}",
    "Meyers.logelr_mean": "a prior mean of {} for the logarithm of the expected loss ratio",
    "Meyers.logelr_sd": f"{_PRIOR} the logarithm of the expected loss ratio",
    "Meyers.alpha_sd": f"{_PRIOR} each origin's parameter",
    "Meyers.beta_sd": f"{_PRIOR} each age's parameter",
    "Meyers.gamma_sd": f"{_PRIOR} the yearly change in the settlement rate",
    "Meyers.rho_shape": "a shape of {} in the prior for the correlation between origins",
    "Meyers.variance_min": "each variance parameter is at least {}",
    "Meyers.variance_max": "each variance parameter is at most {}",
    "Meyers.hindsight_years": "refitted at {} earlier valuations",
    "APriori.oldest": "estimated from the {} oldest origins",
    "Mack.tail_sigma": "a sigma of {} for the tail",
    "Mack.quantiles=cornish fisher": "percentiles are from the Cornish-Fisher expansion",
    "final_ratio": "{} is paid for each unit of case reserve at the last age",
    "FrequencySeverity.counts=closed count": "severity is per closed claim",
    "severity_tail": "a tail factor of {} for severity",
    "pool_from": "claims that close at {} months or later share one severity",
    "correct_twice=yes": "each sample variance is corrected for bias twice",
    "step_months": "picks are for intervals of {} months",
    "tail_from_age": "the tail is from {} months",
    "Systematic.shock_mean": "a yearly shock to payments whose mean is {}",
    "Systematic.shock_deviation": "a yearly shock to payments whose standard deviation is {}",
    "Systematic.trend_error": "a lasting error in the yearly trend, with a standard deviation of {}",
    "Systematic.trend_noise": "random variation of {} in each year's trend",
    "Systematic.persistence": "a correlation of {} in that variation from year to year",
    "Systematic.speed_deviation": "a standard deviation of {} in the speed of payment",
}
"""By key, which may have its class before it and its value after it. Any other key is shown in words, as it is."""
_TERM_SOURCES = {
    "paid": "paid losses",
    "reported": "reported losses",
    "case": "case reserves",
    "payment": "the previous payment",
    "current_payment": "the current payment",
    "constant": "a constant",
}
_RANGE_SOURCES = {"learned": "learned from industry experience", "certain": "taken as certain", "none": "none"}


def value_words(value: Any, *, percent: bool = False) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{span_words(str(key))}: {value_words(each, percent=percent)}" for key, each in value.items())
    if isinstance(value, Term):
        ages = (f" {word} {age} months" for word, age in (("from", value.from_age), ("to", value.to_age)) if age)
        return _TERM_SOURCES[value.source] + "".join(ages)
    if isinstance(value, Diagonal):
        signs = (("added", value.plus), ("subtracted", value.minus))
        return "one " + " and ".join(f"{verb} in {format_list(own, len(own))}" for verb, own in signs if own)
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
    >>> from reserving_core.joint.terms import Venter
    >>> changed_settings(Venter(payment_terms=(Term("reported", to_age=24), Term("case", 36)), family="gamma"))
    'payments are explained by reported losses to 24 months, case reserves from 36 months; gamma residuals'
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
