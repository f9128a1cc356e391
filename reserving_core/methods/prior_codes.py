"""What the method that holds the prior study's ultimates has to say."""

from reserving_core.messages import Code


class PriorCode(Code):
    NO_PRIOR_SELECTION = (
        "it takes the prior study's ultimates, and no earlier study in runs/ has these amounts in the same units. "
        "Record and lock one, or give the earlier ultimates as overrides"
    )
    PRIOR_ON_OTHER_ORIGINS = (
        "the prior study is by {then}, and its ultimates cannot be shared out among the origins here, by {now}"
    )
    NO_PRIOR_IN_HINDSIGHT = "it takes the prior study's ultimates, which were not known at that date"
    NOTHING_FOR_NEW_EXPOSURE = (
        "the prior study did not cover all of {at}, and neither an a priori ratio nor the chain ladder gives the rest"
    )
    NEW_EXPOSURE_AT_A_PRIORI = "the prior study did not cover all of {at}, so the rest is at the a priori loss ratio"
    NEW_EXPOSURE_BY_CHAIN_LADDER = (
        "the prior study did not cover all of {at}, and there are no expected losses, so the rest is by the "
        "{measure} chain ladder"
    )
    PRIOR_BELOW_LATEST = "{measure} losses have passed the ultimate that it gives for {at}"
    PRIOR_NOT_LOCKED = "the prior study, valued at {valuation}, is not locked, so another run may take its place"
