"""What the multivariate chain ladder has to say."""

from reserving_core.messages import Code


class MultivariateCode(Code):
    NO_PARTNERS = "the method fits several segments together, and there is only one"
    UNKNOWN_PARTNERS = (
        "the segments to be fitted together include {names}, which the data do not have[[. Correct "
        "multivariate.segments. The segments are {known:8}]]"
    )
    TOO_MANY_PARTNERS = (
        "{count} segments are too many to fit together[[. Name at most {most} in multivariate.segments]]"
    )
    NO_USABLE_PARTNER = "no other segment can be fitted together with this one ({causes:join; })"
    PARTNER_LEFT_OUT = "{partner} is left out of the joint fit, because {cause}"
    PARTNER_LACKS_MEASURE = "it has no {measure:words} triangle"
    PARTNER_ON_OTHER_CALENDAR = "its origins or ages differ"
    NO_JOINT_STEP = (
        "no development interval has enough link ratios in common across the segments to estimate their correlations "
        "({lines} segments need {fewest})[[. Use more origins, name fewer segments, or set shrinkage]]"
    )
    STEPS_FITTED_APART = (
        "the correlation matrix at {at:months} is nearly singular, so each segment is fitted separately there[[. Set "
        "multivariate.shrinkage to fit them together]]"
    )
    FAR_FROM_OWN_CHAIN_LADDER = (
        "the joint fit differs from the segment's own chain ladder reserve by more than {share:.0%}, which is more "
        "likely to reflect noise in the estimated correlations than real information"
    )
    CORRELATIONS_NOT_ESTIMATED = "The correlations between segments cannot be estimated, because {cause}."
    TOO_FEW_TO_CORRELATE = "fewer than two segments have a {measure} development pattern"
    CORRELATIONS_CLASH = (
        "the correlations estimated for {estimated} are inconsistent with those given for the other pairs of "
        "segments[[. Lower the credibility, or give a full matrix]]"
    )
