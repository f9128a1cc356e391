"""What the table of methods, the selection and the opinion's mathematics have to say."""

from reserving_core.messages import Code


class RegistryCode(Code):
    # Names of methods
    UNKNOWN_METHOD = (
        "there is no method '{method}'. The methods are {methods:join, }. If it is a method of your own, install its "
        "package or register it first."
    )
    METHOD_MISSPELT = "there is no method '{method}'. Did you mean '{nearest}'?"
    METHOD_LACKS_MEASURE = "{method} cannot be applied to '{measure}'. It can be applied to {measures:join, }."
    METHOD_TAKES_NO_MEASURE = (
        "{method} cannot be applied to '{measure}'. Write the method's name alone, with no measure after it."
    )

    # Selections
    SMOOTHING_IGNORED = (
        "{method} does not use the selected {measure:words} development factors, so smoothing the {measure:words} "
        "factors does not affect it"
    )
    PICKS_IGNORED = (
        "{method} does not use the selected {measure:words} development factors, so the {measure:words} factors picked "
        "at {ages:months} do not affect it[[. The chain ladder does use them]]"
    )

    # Adjustments
    RATE_LIKE_FACTOR = (
        "A rate entered as {rate:g} is read as a change of {rate:+.0%}.[[ Enter a rate as a decimal fraction, not as a "
        "factor or a percentage: a 5% increase is 0.05, and a 2% decrease is -0.02. Correct it unless you mean "
        "{rate:+.0%}.]]"
    )
    ERROR_ON_RESTATED_HISTORY = (
        "the standard error is measured on the restated history, and does not include the uncertainty of the "
        "restatement itself"
    )
    INFLATION_NEEDS_PAID = (
        "the adjustment for future inflation needs a paid triangle, to determine the unpaid amount and the timing of "
        "its payment"
    )

    # The selection and its range
    ORIGIN_WEIGHTED_TWICE = "origin {origin} has two sets of weights"
    NO_ORIGIN_OF_AGE = "no origin is {ages} months old at this valuation (the origins' ages are {known:months})"
    NO_WEIGHTED_ESTIMATE = "none of the methods that are given weight has an estimate for {at}"
    OVERRIDE_NEEDS_PREMIUM = (
        "the ultimate for {origin} is entered as a loss ratio, but that origin has no positive premium"
    )
    RANGE_EXCLUDES_ESTIMATE = "the range from {low:,.2f} to {high:,.2f} does not contain the estimate of {unpaid:,.2f}"
    BASE_NOT_SHOCKED = "the method applies a ratio to {base}, whose assumptions were not changed in this test"
    SHOCK_OUT_OF_BOUNDS = "the changed assumption is outside its allowed range[[ ({rule})]]"
