"""What the method that holds the prior study's ultimates has to say."""

from reserving_core.messages import Code


class PriorCode(Code):
    NO_PRIOR_SELECTION = (
        "the method uses the prior study's ultimates, and no earlier recorded study has these amounts in the same "
        "units[[. Record and lock one in runs/, or enter the earlier ultimates as overrides]]"
    )
    PRIOR_ON_OTHER_ORIGINS = (
        "the prior study is by {then} and this one is by {now}, so the prior ultimates cannot be allocated to the "
        "current origins"
    )
    NO_PRIOR_IN_HINDSIGHT = "the method uses the prior study's ultimates, which were not known at that date"
    NOTHING_FOR_NEW_EXPOSURE = (
        "the prior study did not cover all of the exposure of {at}, and neither an a priori loss ratio nor the chain "
        "ladder can estimate the rest"
    )
    NEW_EXPOSURE_AT_A_PRIORI = (
        "the prior study did not cover all of the exposure of {at}, so the rest is estimated at the a priori loss ratio"
    )
    NEW_EXPOSURE_BY_CHAIN_LADDER = (
        "the prior study did not cover all of the exposure of {at} and there are no expected losses, so the rest is "
        "estimated by the {measure} chain ladder"
    )
    PRIOR_BELOW_LATEST = "{measure} losses to date are above the ultimate carried forward from the prior study for {at}"
    PRIOR_NOT_LOCKED = (
        "the prior study, valued at {valuation}, has not been locked as final, so its ultimates may still change[[. "
        "Lock it with reserve runs lock]]"
    )
