"""Why a method refuses, and what it warns of. The figure `at` lists the origins, ages or steps at fault."""

from reserving_core.messages import Code


class MethodCode(Code):
    # The data and the calendar
    NO_TRIANGLE = "the data have no {measure:words} triangle{hint}"
    PAID_PLUS_CASE_IS_REPORTED = " (here, paid losses plus case reserves are called reported losses)"
    NO_VOLUME = "the data have no {measure}"
    VOLUME_MISSING = "{measure} is missing for {at}"
    VOLUME_NEGATIVE = "{measure} is negative for {at}"
    LATEST_MISSING = "the latest {measure:words} amount is missing for {at}"
    ONLY_ONE_AGE = "the triangle has only one age, so it shows no development"
    LOSSES_WITHOUT_VOLUME = "there are losses but no {measure:words} for {at}"
    RESULT_NOT_FINITE = "the calculation gives an infinite or undefined result for {at}"
    PROJECTED_UNPAID_NEGATIVE = "the projected unpaid amount is negative for {at}"
    NO_SUCH_VALUATION = "the data have no valuation at {valuation}"
    NO_SUCH_ORIGIN = "there is no origin {origin} in the data, which run from {first} to {last}"
    NO_SUCH_ORIGIN_SPAN = "{span} is not a range of origins within the data, which run from {first} to {last}"
    ORIGIN_GIVEN_TWICE = "origin {origin} is given twice"
    NO_SUCH_STEP = "no development interval starts at {age} months (the intervals run from {first} to {last})"
    PICK_OUTSIDE_AGES = (
        "the selected factor is for {age} to {to_age} months, but the triangle's ages run from {first} to {last} months"
    )
    PICKS_OVERLAP = (
        "the selected factor or tail that starts at {age} months overlaps the one that starts at {other} months"
    )
    TAIL_OUTSIDE_AGES = "the tail starts at {age} months, but the triangle's ages run from {first} to {last} months"
    TAIL_BELOW_OBSERVED = (
        "the {measure:words} tail factor from {age} months is smaller than the observed development after that age, "
        "which it replaces"
    )
    NO_STEPS = "no development interval starts at {age} months, because the triangle has only one age"

    # Development factors
    NO_LINK_RATIO_YET = "origin {origin} has no link ratio from {age} months yet"
    NO_LINK_RATIOS_YET = "origin {origin} has no link ratio yet"
    NO_FACTOR_HISTORY = (
        "there are no {measure:words} link ratios from which to calculate a development factor at {at:months}"
    )
    FACTOR_NOT_POSITIVE = "the {measure:words} development factor at {at:months} is zero or negative"
    AVERAGE_NEEDS_POSITIVE = (
        "the average of the {measure:words} link ratios at {at:months} needs the logarithm or root of an amount that "
        "is zero or negative[[. Exclude that link ratio, or use a volume-weighted average]]"
    )
    NO_RATIOS_IN_PERIOD = (
        "no {measure:words} link ratio falls in {periods}, so excluding that calendar period has no effect[[. Check "
        "drop_valuations]]"
    )
    NO_STEP_FOR_LIMIT = (
        "no {measure:words} development interval starts at {ages:months}, so the limit set on link ratios at that age "
        "has no effect[[. Check {setting}]]"
    )
    ALL_RATIOS_OUTSIDE_LIMITS = (
        "every {measure:words} link ratio at {at:months} is outside the limits set for excluding high and low ratios, "
        "so all of them are kept[[. Select a factor to replace their average]]"
    )
    WEIGHTS_FAVOUR_SMALL_AMOUNTS = (
        "the average of the {measure:words} link ratios gives most weight to those on the smallest amounts, which are "
        "the least reliable, so a single ratio can determine a factor[[. This comes from a weight_power of {power:g}. "
        "Compare the result with a volume-weighted average]]"
    )
    PICK_ASSUMES_NO_DEVELOPMENT = (
        "the data give no {measure:words} development factor at {at:months}, and the factor selected there assumes no "
        "development"
    )
    PICK_FAR_FROM_AVERAGE = (
        "the {measure:words} factor selected at {at:months} is more than three times the average link ratio, or less "
        "than a third of it"
    )
    TOO_FEW_RATIO_PAIRS = "too few origins have link ratios that vary in two consecutive development intervals"
    TOO_FEW_DIAGONALS = "too few diagonals have link ratios that differ from one another"

    # Tails
    SMOOTHING_COVERS_NO_STEP = (
        "no development interval lies within the ages that are smoothed from {age} months (the intervals run from "
        "{first} to {last})"
    )
    SMOOTHING_TOO_FEW_FACTORS = (
        "a curve cannot be fitted to smooth the {measure:words} factors, because fewer than {fewest} of the averages "
        "are above 1[[. Smooth a wider range of ages, or set fit_from to an earlier age]]"
    )
    SMOOTHING_FACTORS_NOT_FALLING = (
        "the {measure:words} factors do not decrease with age, so a curve cannot smooth them[[. Smooth a different "
        "range of ages, or select the factors by hand]]"
    )
    SMOOTHING_FITS_POORLY = (
        "the {curve:words} curve that smooths the {measure:words} factors fits poorly, with an R-squared below {least}"
    )
    SMOOTHING_IGNORES_FACTORS = (
        "the curve that smooths the {measure:words} factors is fitted without those at {at:months}, which are 1 or "
        "less, so it probably overstates development"
    )
    TAIL_NEEDS_FACTORS = "the triangle has only one age, so there are no development factors from which to fit a tail"
    BONDY_FACTOR_NOT_POSITIVE = "the Bondy tail is based on the last development factor, which is zero or negative"
    CARRIED_TAIL_NEEDS_RESERVE = (
        "the tail is based on the carried reserve of the oldest origin, which the data do not give"
    )
    CARRIED_TAIL_AMOUNT_MISSING = (
        "the tail is based on the paid losses and the carried reserve of {origin}, and one of them is missing"
    )
    CARRIED_TAIL_NOT_POSITIVE = (
        "the tail is based on the carried ultimate and the {measure} amount of {origin}, and one of them is zero or "
        "negative"
    )
    TAIL_TOO_FEW_FACTORS = "the {curve:words} tail needs at least two development factors above 1"
    TAIL_FACTORS_NOT_FALLING = (
        "the development factors do not decrease with age, so the {curve:words} tail cannot be fitted"
    )
    TAIL_NOT_FINITE = "the {curve:words} curve gives an infinite tail factor"
    TAIL_ON_TWO_FACTORS = "the {curve:words} tail is fitted to only two development factors"
    TAIL_FITS_POORLY = "the {curve:words} tail curve fits poorly, with an R-squared below {least}"
    TAIL_DIVERGES = (
        "the {curve:words} tail does not converge, so the tail factor depends on how many years the curve is extended"
    )
    TAIL_IMPLAUSIBLE = (
        "the {curve:words} tail factor is implausibly large, at more than all of the development in the later half of "
        "the triangle"
    )
    TAIL_IGNORES_FACTORS = "the {curve:words} tail is fitted without the factors at {at:months}, which are 1 or less"
    DEVELOPS_WITHOUT_TAIL = (
        "no tail factor is applied, although losses are still developing at the last age of the triangle"
    )
    NO_SEVERITY_TAIL = (
        "no tail factor is applied to severity, although it is still developing at the last age of the triangle[[. "
        "Consider setting severity_tail]]"
    )
    TAIL_ERROR_ASSUMED = (
        "the standard error of the tail factor cannot be extrapolated, so it is assumed to be half of the development "
        "in the tail"
    )

    # Benchmarks
    INDUSTRY_PATTERN_NOT_READ = "the industry development pattern for {line:words} has not been loaded"
    LINKED_PATTERN_NOT_READ = (
        "the benchmark is the development pattern of the {kind} {name}, which is available only when the whole study "
        "is run"
    )
    POOL_ON_OTHER_GRIDS = (
        "the segments of the group have different origins or ages, so their triangles cannot be added together"
    )
    CREDIBILITY_STARTS_LATE = "the benchmark's credibility must be given from the triangle's first age, {age} months"
    BENCHMARK_COVERS_NO_STEP = (
        "the {measure:words} benchmark has no factor for any development interval from {first} to {last} months"
    )
    BENCHMARK_LACKS_STEPS = (
        "the benchmark has no factor at {at:months}, so the triangle's own factors get full weight there"
    )

    # Berquist-Sherman
    RESTATEMENT_LACKS_MEASURES = (
        "the Berquist-Sherman adjustment needs {measures:join and }, which the data do not have"
    )
    RESTATEMENT_NEEDS_CURRENT_AMOUNTS = (
        "the Berquist-Sherman adjustment needs amounts as of the valuation date, and the triangle has none"
    )
    ORIGINS_NOT_RESTATED = "the data for {at} stop before the valuation date, so that history is not restated or used"
    RESTATEMENT_LACKS_CASE = (
        "the Berquist-Sherman adjustment needs case reserves and open claim counts on the latest diagonal at "
        "{at:months}"
    )
    CASE_NOT_RESTATED = (
        "case reserves at {at:months} are not restated, because the latest diagonal has no open claims at that age"
    )
    RESTATEMENT_LACKS_DISPOSAL_RATE = (
        "the Berquist-Sherman adjustment has no disposal rate at {at:months}, where the claim count on the latest "
        "diagonal is zero or missing"
    )
    RESTATEMENT_CLOSED_COUNTS_FALL = (
        "the cumulative closed claim counts of {at} decrease, which the Berquist-Sherman adjustment does not allow"
    )
    PAID_NOT_RESTATED = (
        "the Berquist-Sherman adjustment cannot restate the paid losses of {at}, because it needs two different closed "
        "claim counts{remedy}"
    )
    POSITIVE_PAID_OR_LINEAR = " and positive paid losses[[. If paid losses are zero or negative, set curve: linear]]"
    RESTATED_PAID_EXTRAPOLATED = (
        "the restated paid losses of {at} are extrapolated beyond the number of claims closed so far"
    )

    # The chain ladder, and methods with an expected loss ratio
    PROJECTED_FROM_ZERO = (
        "the {measure:words} amount to date is zero for {at}, so the chain ladder projects an ultimate of zero"
    )
    PROJECTED_FROM_NEGATIVE = (
        "the {measure:words} amount to date is negative for {at}, so development makes it more negative"
    )
    OLDEST_WITHOUT_PREMIUM = "the expected loss ratio is based on the {count} oldest origins, which have no premium"
    OLDEST_LOSSES_NEGATIVE = "the expected loss ratio is based on the {count} oldest origins, whose losses are negative"
    NO_USED_UP_PREMIUM = (
        "there is no used-up premium for {at} or the neighbouring origins, so there is no Cape Cod loss ratio"
    )
    CAPE_COD_LOSSES_NEGATIVE = (
        "the losses of {at} and the neighbouring origins are negative in total, so there is no Cape Cod loss ratio"
    )
    EXPECTED_BELOW_LATEST = "expected losses are less than the {measure} losses to date for {at}"
    NOTHING_EMERGED = (
        "the development pattern shows 0% emerged for {at}, because older origins rose from zero at a later age, so "
        "all of the expected losses are added to the losses to date"
    )
    NO_CHAIN_LADDER_RATIO = "the chain ladder gives no loss ratio for {at}"

    # Additive, case outstanding and disposal rates
    NO_INCREMENT_TO_AVERAGE = "there are no incremental losses to average at {at:months}"
    RATIOS_ON_LITTLE_VOLUME = (
        "the incremental ratios at {at:months} are based on far less {measure} than they are applied to"
    )
    NO_OPENING_CASE = "there are no opening case reserves from which to calculate a ratio at {at:months}"
    NO_CASE_TO_RUN_OFF = "there are no case reserves for {at}, so the method projects no further payments"
    UNPAID_FAR_ABOVE_CASE = "the unpaid estimate is more than {times:g} times the case reserves for {at}"
    POOLING_AGE_UNKNOWN = (
        "the age from which severities are pooled must be one of the triangle's ages, from {first} to {last} months[[. "
        "Correct disposal_rate.pool_from]]"
    )
    CLOSED_ABOVE_ULTIMATE_COUNT = "the closed claim count is above the ultimate claim count for {at}"
    NO_DISPOSAL_RATE = "there are no claims from which to calculate a disposal rate at {at:months}"
    NO_CLOSURES = (
        "no claims closed at {at:months}, so there is no severity for that age[[. Set disposal_rate.pool_from to an "
        "earlier age]]"
    )
    FEW_CLOSURES = (
        "the severity at {at:months} is based on few closed claims[[. Set disposal_rate.pool_from to an earlier age]]"
    )
    DISPOSAL_RATE_FALLS = (
        "the disposal rate decreases at {at:months}[[. Set disposal_rate.pool_from to an earlier age]]"
    )

    # Relative unpaid claims
    VALUATIONS_TOO_RARE = (
        "the method needs at least one valuation in each origin period, and the data are valued less often"
    )
    START_NOT_CURRENT = "the method cannot start from {origin}, which has no amount at the valuation date"
    NO_ORIGIN_AFTER_START = "the method needs at least one origin after the one that it starts from"
    UNPAID_GIVEN_AFTER_START = "an unpaid amount is given for an origin later than {origin}, where the method starts"
    NO_STARTING_UNPAID = (
        "the method starts from the unpaid claims of {at}, and the data have no carried reserve to give them[[. Set "
        "relative.older or relative.unpaid in a study file]]"
    )
    LAST_PAYMENTS_MISSING = "the payments in the latest period are missing for {at}"
    BASIS_WEIGHTS_UNBALANCED = "the weights given to the ratios of {origin} do not add to 1"
    RELATIVE_RATIO_UNDEFINED = (
        "the {estimator} ratio for {at} would divide by a zero or missing amount[[. Start from a later origin]]"
    )
    RELATIVE_RATIO_FAR = (
        "the ratio of unpaid claims to those of the preceding origin is far from what the trend implies for {at}"
    )

    # Losses under a limit
    NO_OCCURRENCES = (
        "the method needs {measure} losses for individual claims, with a limit per occurrence[[. Read claim-level "
        "data, and set data.claims.limit]]"
    )
    THRESHOLD_OUT_OF_RANGE = (
        "the large claim threshold must be between {least:,.10g} and the limit of {limit:,.10g}[[. Correct "
        "large_claims.threshold]]"
    )
    FACTOR_TOO_HIGH_TO_PROJECT = (
        "the factor to ultimate for {at} is above {most:g}, which is too high to identify large claims by their "
        "projected values"
    )
    NO_SPLIT_HISTORY = "either the small or the large claims have no development history with which to project {at}"
    METHOD_X_UNDERSTATES = (
        "large claims are removed, but the other claims are developed with factors from the limited triangle, which "
        "are too low for them. The total ultimate is {amount:,.{decimals}f} below that of Method A"
    )
    SMALL_CLAIMS_PASS_LIMIT = (
        "the development factors for small claims take some of those claims above the limit, by {amount:,.{decimals}f} "
        "in total[[. Try a lower large_claims.threshold]]"
    )

    # Regressions on the increments
    MODEL_TOO_LARGE = (
        "the model is too large to fit, with {cells:,} cells and {parameters:,} parameters[[. Use longer origin or "
        "development periods]]"
    )
    TOO_FEW_INCREMENTS = "the triangle has too few usable incremental amounts ({cells}) to fit {parameters} parameters"
    NO_INCREMENTS = "the triangle has no incremental amounts to fit"
    PARAMETER_WITHOUT_INCREMENT = "there is no usable incremental amount from which to estimate the parameter for {at}"
    TERMS_COLLINEAR = (
        "the model's terms are collinear, so the data cannot separate their effects[[. A model with a calendar trend, "
        "for example, needs fewer origin levels or development terms]]"
    )
    FIT_DIVERGES = "the fit does not converge to finite parameters"
    ERROR_NOT_FINITE = "the model gives no finite standard error"
    TOTAL_ULTIMATE_NOT_POSITIVE = (
        "the total ultimate is zero or negative, so a lognormal distribution cannot be fitted to it"
    )
    ERROR_EXCEEDS_RESERVE = "the standard error is larger than the reserve"
    CALENDAR_TREND_OUT_OF_RANGE = (
        "a calendar trend cannot start at the end of {year}, because the valuations run from {first} to {last}"
    )
    POWER_NEEDS_POSITIVE = (
        "a variance power of {power:g} does not allow the zero or negative incremental amounts of {at}"
    )
    POWER_NEEDS_NON_NEGATIVE = "a variance power of {power:g} does not allow the negative incremental amounts of {at}"
    POWER_NOT_ESTIMABLE = (
        "the variance power cannot be estimated with the negative incremental amounts of {at}[[. Set glm.power to 1]]"
    )
    POWER_NOT_FOUND = (
        "the variance power cannot be estimated, because the model fits the data almost exactly or can be fitted at "
        "too few powers"
    )
    POWER_AT_EDGE = "the estimated variance power is at an end of the range searched, {low:g} to {high:g}"
    LINK_GIVES_NO_MEAN = (
        "the chosen link function gives some future incremental amounts a mean of zero or less[[. Use the log link, or "
        "the identity link with a power of 0]]"
    )
    LINK_FIT_DIVERGES = (
        "the fit does not converge with the chosen link function, most often because some cell needs a mean of zero or "
        "less[[. Use the log link, or the identity link with a power of 0]]"
    )
    LINK_FAR_FROM_CHAIN_LADDER = (
        "the reserve differs from the chain ladder reserve by more than {share:.0%}. With the chosen link function, "
        "the development pattern varies with the size of an origin[[. Consider setting glm.per, or using the log link]]"
    )
    REFITS_WILD = (
        "a few extreme simulations raise the mean to more than {times} times the fitted reserve[[. Use fewer terms, or "
        "the method glm]]"
    )
    BOOTSTRAP_TOO_LARGE = (
        "the model is too large to refit for so many simulations[[. Use longer origin or development periods, or at "
        "most {draws:,} draws]]"
    )
    REFITS_FAIL = (
        "more than {share:.0%} of the simulated triangles cannot be refitted, or project a mean of zero or less[[. Use "
        "fewer terms, the log link with a power of 1 or more, or the method glm, whose standard error needs no "
        "simulation]]"
    )
    REFITS_REDRAWN = (
        "some simulated triangles could not be refitted and were replaced by new ones, which narrows the range"
    )
    MEAN_FAR_FROM_FIT = (
        "the simulation is unstable, with a mean that differs from the fitted reserve by more than {share:.0%}"
    )
    ORIGIN_SUM_NOT_POSITIVE = "the incremental amounts of {at} add to zero or less, which a log link does not allow"
    AGE_SUM_NOT_POSITIVE = "the incremental amounts at {at:months} add to zero or less, which a log link does not allow"
    INCREMENTS_WITHOUT_LOG = (
        "the model takes logarithms, and some incremental amounts of {at} are zero or negative[[. Use the method glm, "
        "or set barnett_zehnwirth.not_positive to omit]]"
    )
    INCREMENTS_OMITTED = (
        "the zero or negative incremental amounts of {at} are left out of the fit, which overstates the reserve"
    )
    LOGS_VARY_WIDELY = "the fitted variance is so large that each cell's mean is more than {times:g} times its median"
    GROWTH_NEEDS_THREE_AGES = "a growth curve needs at least three ages"
    GROWTH_ENDS_EARLY = (
        "the growth curve is truncated before the triangle's last age, {age} months[[. Set clark.to_age to that age or "
        "a later one]]"
    )
    GROWTH_WITHOUT_LOSSES = (
        "every usable incremental amount is zero, so there is no development to which to fit a growth curve"
    )
    GROWTH_NEVER_LEVELS = (
        "development slows too little with age for the {growth} curve to level off, so its best fit has an infinite "
        "ultimate"
    )
    GROWTH_REVERSES = "the amounts decrease in total at {ages:months}, and a growth curve can only rise"
    GROWTH_ALL_AT_ONCE = (
        "all of the net development occurs at {ages:months}, which is too few ages to determine the shape of a curve"
    )
    GROWTH_NOT_DETERMINED = "the data are not sufficient to estimate both parameters of the {growth} curve"
    INCREMENT_SUM_NOT_POSITIVE = "the incremental amounts add to zero or less"
    USABLE_SUM_NOT_POSITIVE = "the usable incremental amounts of {at} add to zero or less"
    GROWTH_BEYOND_DATA = (
        "the growth curve adds more than {share:.0%} after the triangle's last age, where there are no data to support "
        "it[[. Consider truncating the curve with clark.to_age]]"
    )
    NOTHING_TO_PROJECT = "there are no losses to project for {at}, so the reserve there is zero"

    # The Munich chain ladder
    MUNICH_TOO_FEW_RATIOS = (
        "there are too few {measure} link ratios, or too few ratios of paid to reported, to estimate the variance at "
        "{at:months}"
    )
    MUNICH_RATIOS_CONSTANT = (
        "either the {measure} link ratios or the ratios of paid to reported do not vary, so no correlation can be "
        "estimated"
    )
    MUNICH_AMOUNTS_NOT_POSITIVE = (
        "the method uses the ratio of paid to reported losses, and one of the two is zero or negative for {at}"
    )
    MUNICH_FACTOR_NEGATIVE = "the Munich adjustment makes a development factor negative for {at}"
    MUNICH_OUTSIDE_CHAIN_LADDERS = (
        "the Munich adjustment puts the ultimate for {at} well outside the paid and reported chain ladder estimates"
    )
    MUNICH_CORRELATION_NEGATIVE = (
        "an estimated correlation is negative, so the Munich adjustment moves the paid and reported projections apart "
        "instead of together"
    )
    MUNICH_STEP_UNCORRECTED = (
        "the ratio of paid to reported losses is the same for every origin at {at:months}, so the factors there are "
        "not adjusted"
    )

    # The paid-incurred chain
    CHAIN_NEEDS_POSITIVE = (
        "the model takes logarithms of paid and reported losses, and one of the two is zero or negative for {at}"
    )
    CHAIN_TOO_FEW_RATIOS = (
        "there are too few positive {measure} link ratios, or too little variation among them, to fit the model at "
        "{at:months}"
    )
    CHAIN_NOT_SETTLED = (
        "paid and reported losses, with their tail factors, do not reach the same ultimate for {at}. The model assumes "
        "that they do and uses the paid figure, so it omits the case reserves still open at the last age[[. Select "
        "tail factors that bring the two together]]"
    )
    CHAIN_RATIOS_LEFT_OUT = (
        "the link ratios of {at} that involve a zero or negative amount are left out, because the model takes "
        "logarithms"
    )
    CHAIN_OUTSIDE_BOTH = (
        "the joint model puts the ultimate for {at} well outside the separate paid and reported projections"
    )
    CHAIN_VARIES_WIDELY = (
        "the fitted variance is so large that the mean ultimate for {at} is more than {times:g} times its median"
    )

    # Venter's joint regression
    TERM_AGE_UNKNOWN = (
        "a regression term is given for {age} months, which is not one of the triangle's ages after the first"
    )
    NO_SUCH_DIAGONAL = "the regressions have no diagonal {diagonal}{span}"
    KNOWN_DIAGONALS = " (the diagonals run from {first} to {last})"
    AGE_WITHOUT_TERM = "no regression term covers the {response} at {age} months"
    TERM_WITHOUT_CELLS = "the {response} have no data from which to fit the regression term '{term}'"
    JOINT_TERMS_COLLINEAR = (
        "the regression terms for {response} are collinear, so the data cannot separate their effects"
    )
    FAMILY_NEEDS_POSITIVE = "the {family} distribution does not allow {response} of zero or less"
    FAMILY_NEEDS_NON_NEGATIVE = "the {family} distribution does not allow negative {response}"
    TOO_FEW_CELLS_FOR_TERMS = "the triangle has too few cells for the number of terms in the regression of {response}"
    RESPONSE_ALL_ZERO = "the {response} after the first age are all zero"
    NO_LIKELIHOOD_MAXIMUM = (
        "the {family} model of {response} has no maximum likelihood fit with a positive mean in every cell"
    )
    CASE_LEFT_AT_LAST_AGE = (
        "the reserve omits the case reserves still open at the last age, which the reported version of the method "
        "includes[[ (venter:reported)]]"
    )
    MEAN_FAR_FROM_SQUARE = (
        "the simulation is unstable, with a mean that differs from the model's point estimate by more than {share:.0%} "
        "of the unpaid amount"
    )
    AMOUNTS_WITHOUT_SOURCE = (
        "some amounts of {at} are left out of the fit because the earlier amounts that should explain them are zero or "
        "negative, so no similar amounts are projected"
    )
    VARIANCE_POWER_AT_LIMIT = "an estimated variance power has reached its limit of 0 or 3"

    # Mack's model, the bootstraps and other ranges
    NOTHING_TO_VARY = "the {measure:words} amount to date is zero for every origin, so no variability can be estimated"
    MACK_NEGATIVE_AMOUNTS = (
        "Mack's model does not allow the negative cumulative amounts of {at}[[. Set mack.approximate to true for an "
        "approximate standard error]]"
    )
    MACK_RULE_LACKS_STEPS = (
        "there is only one link ratio at {at:months}, and too few earlier development intervals from which to "
        "extrapolate its variance[[. Set mack.approximate to true for an approximate standard error]]"
    )
    RATIO_FROM_NEGATIVE = (
        "the standard error is approximate, because link ratios that start from the negative cumulative amounts of "
        "{at} are included in the factors but not in their variances[[. Consider excluding those ratios]]"
    )
    VARIANCE_ON_ABSOLUTE_AMOUNT = (
        "the standard error is approximate, because the latest amount is negative for {at} and is given the variance "
        "of a positive amount of the same size"
    )
    SIGMA_BORROWED = (
        "the standard error is approximate, because there are too few link ratios to estimate the variance at "
        "{at:months} and that of the preceding interval is used"
    )
    MACK_TOO_FEW_RATIOS = "there are too few link ratios to estimate the variance at {at:months}"
    SKEWNESS_NEEDS_VOLUME = (
        "Cornish-Fisher percentiles require volume-weighted development factors[[. Use that average, or set "
        "mack.quantiles to lognormal]]"
    )
    SKEWNESS_TOO_LARGE = (
        "the skewness is too large for the Cornish-Fisher approximation, so its percentiles are held level where they "
        "would otherwise fall out of order[[. Set mack.quantiles to lognormal]]"
    )
    RISE_FROM_ZERO = "development from a zero amount at {at:months} is included in the factor but not in its variance"
    LOGNORMAL_ON_ULTIMATE = (
        "the reserve is zero or negative, so the lognormal distribution is fitted to the ultimate instead"
    )
    TOO_FEW_LINK_RATIOS = "the method needs at least {fewest} link ratios at {at:months} or in an earlier interval"
    LOGNORMAL_NEEDS_POSITIVE_ULTIMATE = "the lognormal distribution needs a positive total ultimate"
    NO_FITTED_HISTORY = "the bootstrap cannot calculate fitted past amounts for {at} from the development factors"
    ODP_TOO_FEW_CELLS = "the triangle has too few cells to estimate the bootstrap's scale parameter"
    MEAN_FAR_FROM_CHAIN_LADDER = (
        "the simulation is unstable, with a mean that differs from the chain ladder reserve by more than {share:.0%}"
    )
    EXTREME_DRAWS = "the simulated mean and standard error are unstable and depend on a few extreme simulations"
    SCALING_NEEDS_POSITIVE = (
        "the distribution can be scaled to the selected reserve only when its mean and that reserve are both positive"
    )
    CORRELATION_SEGMENTS_DIFFER = (
        "the correlation matrix must have exactly one row for each segment, and it does not match the study for "
        "{segments}"
    )

    # Meyers' models
    LOG_OF_ZERO_PREMIUM = "the model takes the logarithm of premium, which is zero for {at}"
    NO_POSITIVE_AMOUNT = "there is no positive {measure} amount"
    NON_POSITIVE_CELLS = "the model takes logarithms, and some {measure} amounts of {at} are zero or negative"
    NON_POSITIVE_CELLS_FLOORED = "the zero or negative {measure} amounts of {at} are replaced by {floor:g} in the fit"
    NON_POSITIVE_CELLS_OMITTED = "the zero or negative {measure} amounts of {at} are left out of the fit"
    FLOOR_ABOVE_AMOUNTS = (
        "the value that replaces zeros in the fit is larger than some actual {measure} amounts[[. Lower meyers.floor, "
        "or set meyers.non_positive to omit]]"
    )
    ORIGIN_WITHOUT_CELLS = "there is no usable {measure} amount to fit for {at}"
    AGE_WITHOUT_CELLS = "there is no usable {measure} amount to fit at {at:months}"
    MEYERS_TOO_FEW_CELLS = "there are too few {measure} amounts to estimate their variance"
    ORIGIN_NOT_LINKED = "gaps in the {measure} triangle leave no way to develop {at} to the last age"
    MEAN_FAR_ABOVE_MEDIAN = (
        "the mean reserve is unstable, with a distribution so wide that the mean is more than {share:.0%} above the "
        "median"
    )
    CHAINS_NOT_CONVERGED = "the simulation is unstable, with Markov chains that did not converge even on a longer run"

    # The calibrated method
    CALIBRATED_NEEDS_ACCIDENT_YEARS = (
        "the method was calibrated on accident years, and does not apply to {periods} periods"
    )
    CALIBRATED_NEEDS_WHOLE_YEARS = (
        "the method was calibrated on whole years, and does not apply when the latest origin does not end at the "
        "valuation date"
    )
    AGES_COARSER_THAN_ORIGINS = "the method does not apply when development periods are longer than origin periods"
    CALIBRATED_TOO_FEW_YEARS = "the method needs at least {fewest} whole years of origins and of development"
    CALIBRATED_NEEDS_PREMIUM = "the method needs positive premium, and there is none for {at}"
    NO_REPORTED_LOSSES = "no losses have been reported"
    YEAR_END_MISSING = "a year-end {measure} amount is missing for {at}"
    REPORTED_TAIL_UNDEFINED = "no tail factor can be calculated from the reported development pattern"
    CALIBRATED_NOTHING_UNPAID = (
        "the four underlying methods indicate almost no unpaid claims, so no range can be estimated"
    )
    MORE_ERRATIC_THAN_TRAINED = "these triangles are more volatile than any on which the method was calibrated"
    SPARSER_THAN_TRAINED = (
        "several years had no losses at 12 months, and the method's range was not reliable in tests on data this sparse"
    )
    LINE_NOT_TRAINED = (
        "the line of business is not one of the six on which the method was calibrated, so their combined pattern is "
        "used, adjusted to this segment's speed of development[[. If the segment is one of those lines, name it in the "
        "setting line]]"
    )
    THINNER_THAN_TRAINED = (
        "the segment has less data than nearly all of those on which the method was calibrated. The range is widened "
        "to allow for that, but may still be too narrow"
    )
    SHORTER_THAN_TRAINED = (
        "the method was calibrated on at least {trained} years of history and this segment has {years}, so the range "
        "is widened"
    )
    TRAINED_ON_LATER_OUTCOMES = (
        "the method's parameters are based on outcomes up to {year}, which were not known at this valuation date"
    )
    REFIT_TOO_FEW_YEARS = "recalibration needs {fewest} years of origins, and the data have {years}"
    REFIT_OUTCOME_NOT_POSITIVE = "an actual outcome is zero or negative"

    # Hindsight tests
    HINDSIGHT_LACKS_CARRIED = "no carried reserve is given"
    HINDSIGHT_LACKS_TAIL = "no tail factor can be calculated from the oldest origin's carried reserve"
    HINDSIGHT_LACKS_PAID = "paid losses to date are missing"

    # Re-reserving and credit security
    RE_RESERVING_CARRIED_TAIL = (
        "the tail is based on a carried reserve, and future carried reserves cannot be simulated"
    )
    RE_RESERVING_ADJUSTED = "a Berquist-Sherman or inflation adjustment cannot be repeated on simulated future years"
    RE_RESERVING_FAILS = "the re-reserving method gives no estimate in {share:.0%} of the simulations"
    TOO_FEW_PAID_SHARES = (
        "an inverse power curve needs at least four ages at which the proportion paid is between 0 and 1"
    )


UNSTABLE = frozenset(
    {
        MethodCode.MEAN_FAR_FROM_CHAIN_LADDER,
        MethodCode.MEAN_FAR_FROM_FIT,
        MethodCode.MEAN_FAR_FROM_SQUARE,
        MethodCode.MEAN_FAR_ABOVE_MEDIAN,
        MethodCode.EXTREME_DRAWS,
        MethodCode.CHAINS_NOT_CONVERGED,
    }
)
"""The cautions under which a simulated distribution cannot be relied on."""
APPROXIMATE_ERROR = frozenset(
    {MethodCode.RATIO_FROM_NEGATIVE, MethodCode.VARIANCE_ON_ABSOLUTE_AMOUNT, MethodCode.SIGMA_BORROWED}
)
"""The cautions under which Mack's model does not strictly hold."""
ABOUT_TAIL = frozenset(
    {
        MethodCode.TAIL_ON_TWO_FACTORS,
        MethodCode.TAIL_BELOW_OBSERVED,
        MethodCode.TAIL_FITS_POORLY,
        MethodCode.TAIL_DIVERGES,
        MethodCode.TAIL_IMPLAUSIBLE,
        MethodCode.TAIL_IGNORES_FACTORS,
        MethodCode.DEVELOPS_WITHOUT_TAIL,
        MethodCode.NO_SEVERITY_TAIL,
        MethodCode.TAIL_ERROR_ASSUMED,
    }
)
ABOUT_PICKS = frozenset(
    {
        MethodCode.PICK_ASSUMES_NO_DEVELOPMENT,
        MethodCode.PICK_FAR_FROM_AVERAGE,
        MethodCode.NO_RATIOS_IN_PERIOD,
        MethodCode.NO_STEP_FOR_LIMIT,
        MethodCode.ALL_RATIOS_OUTSIDE_LIMITS,
        MethodCode.WEIGHTS_FAVOUR_SMALL_AMOUNTS,
        MethodCode.SMOOTHING_FITS_POORLY,
        MethodCode.SMOOTHING_IGNORES_FACTORS,
    }
)
"""These two hold the cautions about a measure's selected development, whichever method uses it."""
