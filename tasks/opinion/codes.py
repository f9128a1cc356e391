"""What an opinion has to say of its settings, its open items and its figures."""

from reserving_core.messages import Code


class OpinionCode(Code):
    # Errors: the studies
    NO_STUDY_FOR_OPINION = "there is no locked study{when}. Run `reserve study`, and then `reserve runs lock latest`."
    AT_OPINION_DATE = " at {valuation}"
    OPINION_NEEDS_STUDY_RUN = "this is a {kind} run, and an opinion stands on a study."
    STUDIES_SHARE_FOLDER = "the two studies would share their runs. Keep the gross study in a folder of its own."
    PRIOR_UNITS_DIFFER = (
        "this prior study is in {prior} and the later in {units}, so they cannot be compared. Record it again in the "
        "same units, or unlock it."
    )
    LOCKED_STUDY_DIFFERS = (
        "this study does not come back as it was locked: {cause}. Use the software that recorded it, or record and "
        "lock the study again."
    )
    OPINION_NEEDS_PAID = "the {side} study has no paid amounts, so it does not estimate unpaid claims."
    GROSS_UNITS_DIFFER = (
        "the gross study's units are '{gross}', and the net study's are '{net}'. Record both in the same units."
    )
    GROSS_DATE_DIFFERS = "the gross study is valued at {gross}, and the net study at {net}. Lock both at the same date."
    NOT_IN_LOCKED_STUDY = "the {side} study has no segment '{segment}'.{hint}"
    SEGMENTS_IN_STUDY = " It has {segments:8}."
    NET_STUDY_OF_OTHER_BASIS = (
        "the locked study is {basis} of reinsurance, and an opinion stands on a study that gives the net. Add the "
        "ceded or net data to it, or put this opinion in a net study and name the gross one in opinion.gross.study. If "
        "nothing is ceded, set data.basis to net. Then record and lock the study again."
    )
    GROSS_STUDY_OF_OTHER_BASIS = (
        "this is named as the gross study, and its data are {bases}. Name a study of gross data alone. A study with "
        "both gross and net needs no other: put the opinion in its own study file."
    )
    GROSS_NOT_IN_STUDY = (
        "gross settings, gross amounts and gross ULAE losses need a gross study, and the locked study has no gross "
        "basis. Name one in opinion.gross.study, or add gross data to this study and lock it again."
    )

    # Errors: amounts that would be counted twice
    GROSS_TWICE = (
        "the locked study already gives the gross, ceded and net reserves. Take out opinion.{key}. Gross carried "
        "reserves go in opinion.gross.carried, and the gross range in opinion.gross.range."
    )
    SALVAGE_TWICE = (
        "the locked study already takes off salvage and subrogation, and data: gross would take it off again. Take out "
        "data, and give only the amount that the carried reserves anticipate."
    )
    SALVAGE_NEEDS_DATA = (
        "the {side} study has no salvage component, so say what its data are. Give data: net if they are after salvage "
        "and subrogation, or data: gross to take these amounts off."
    )
    SALVAGE_DIFFERS = (
        "the locked study estimates {side} salvage and subrogation at {estimate:,.2f}, and not {entered:,.2f}. Take "
        "this estimate out, and give only what is carried."
    )
    OTHER_IN_STUDY = (
        "'{title}' would be counted twice, because the locked study has the component {component}. Take it out. If it "
        "is for claims outside the triangles, say which in its title."
    )
    DEFENCE_HAS_COMPONENTS = (
        "'{segment}' has several components, so it does not hold defence costs alone. Take it out: the study's own "
        "components tell losses from defence costs."
    )
    ULAE_COMPONENT = (
        "the locked study's component '{component}' holds adjusting and other expense, which an opinion keeps apart "
        "from Schedule P's losses and defence costs. Leave it out of the study, and give it in opinion.ulae."
    )

    # Errors: the entered figures
    AFTER_LOCKED_STUDY = "this is after the locked study's valuation, {valuation}."
    BEFORE_LOCKED_STUDY = "this is before the locked study's valuation, {valuation}."
    STATEMENT_DOES_NOT_ADD = "{reserves:,.2f} is not the sum of statement.net, {total:,.2f}."
    NO_SECURITY_COST = "the locked {side} study has no credit_security. Add it there, or enter an estimate here."
    ULAE_NEEDS_CASE = "the data have no case reserves for {segment}, so a ratio cannot be applied. Give an estimate."
    NEGATIVE_ULAE = (
        "case reserves of {case:,.2f} are over twice the unpaid, so ULAE would be negative. Check each case amount, or "
        "give an estimate."
    )
    NO_DISCOUNT_RATE = "the carried reserves are discounted, so the estimate must be too. Give a rate."
    SCHEDULE_P_DATE = "Schedule P is at {filed}, and the study at {study}."
    SCHEDULE_P_BASIS = "these data are {bases}, and would be compared with the {side} study. Give {side} data."
    UNKNOWN_SCHEDULE_P_LINE = "Schedule P has no line '{line}'. It has {lines:8}."
    BAD_LINE_SEGMENT = "'{segment}' is not a segment of the study, or is listed under two lines. Correct or remove it."
    NOTHING_TO_EXPLAIN = (
        "no {measure} amount of {line} for {year} is compared with Schedule P. Correct or remove this explanation."
    )

    # Errors: the attachments
    WRITE_NARRATIVE = "Write it, or take it out of opinion.words."
    NARRATIVE_NOT_TEXT = "it is not UTF-8 text. Save it as Markdown, in UTF-8."
    NARRATIVE_HAS_IMAGE = "it has an image, and the report takes only text and tables. Take the image out."
    NO_LOGO_FILE = "there is no file {path}."
    LOGO_NOT_IMAGE = "{name} is not a whole PNG, JPEG or SVG image."
    NO_TEMPLATES = "{folder} has none of {names:join, }."
    UNKNOWN_TEMPLATE = "{name} replaces no template, and would not be used. Did you mean {nearest:join or }?"
    TEMPLATE_PERMISSIONS = "Check its permissions."

    # Open items
    OPEN_ITEM = "Open item. {title}: {causes:join }"
    GIVE = "This has not been provided.[[ Give {keys}.]]"
    GIVE_UNDER = "Not yet provided: {missing}.[[ Give {keys} under {parent}.]]"
    GIVE_REASON = "No reason is given for {titles}.[[ Give a reason under {reserves}.]]"
    GIVE_GROSS = (
        "There are no gross or ceded figures.[[ Add gross or ceded data to the study, or name a gross study in "
        "opinion.gross.study, or give opinion.ceded, with zeros if nothing is ceded.]]"
    )
    GIVE_ZEROS = "This has not been provided, and must be stated even if it is nil.[[ Give {key}, with zeros if so.]]"
    GIVE_SALVAGE_BASIS = (
        "The report must also say whether the study's data are gross or net of these recoveries.[[ Set "
        "opinion.salvage.data to gross or net.]]"
    )
    GIVE_ANTICIPATED = (
        "The study estimates these recoveries, but the amount that the carried reserves anticipate has not been "
        "provided.[[ Give it in opinion.salvage.net.carried.]]"
    )
    GIVE_YEARS = "Figures from past annual statements are missing.[[ Give them in opinion.statement.years.]]"
    GIVE_LATEST_DEVELOPMENT = (
        "The latest development cannot be taken from the triangles, because they do not hold the reserve now carried "
        "for {segments}.[[ Give that development too.]]"
    )
    GIVE_PRIOR_ROW = (
        "The development of Schedule P's Prior row has not been provided.[[ To take development from the triangles, "
        "give opinion.prior_years.development, with zeros if there is none.]]"
    )
    NOT_RECORDED = "This is a trial run, which has not been recorded.[[ Run it without --draft.]]"
    STUDY_NOT_LOCKED = "The study has not been locked as final.[[ Lock it with `reserve runs lock {run}`.]]"
    NOT_SIGNED_OFF = (
        "Nobody other than its preparer has signed the study off.[[ A reviewer can do so with `reserve review sign "
        "{run}`.]]"
    )
    EDITED_SINCE_LOCK = (
        "The study's settings have been edited since it was locked, and these figures do not reflect the edits.[[ "
        "The study file{edits} differs from that of {run}. Record and lock the study again, or name that run in "
        "{key}.]]"
    )
    EDITED_KEYS = " ({keys})"
    ADD_REASONS = "Each selection needs a documented reason.[[ Add each one, and record and lock the study again.]]"
    CONFIRM_AND_LOCK = (
        "Each must be confirmed for this valuation.[[ Confirm or change each, and record and lock the study again.]]"
    )
    OPINION_UNCONFIRMED = (
        "Some judgments were carried forward from the last opinion, and have not been confirmed.[[ They are "
        "{judgments}. Confirm them with `reserve confirm`.]]"
    )
    RANGE_MISSING = "There is no range for {segments}.[[ Give {key}.]]"
    RANGE_UNREASONED = "No reason is given for the range of {segments}."
    CORRELATION_UNREASONED = "No reason is given for the correlation between segments.[[ Give {key}.reason.]]"
    SCHEDULE_P_INCOMPLETE = "The Schedule P data lack some {measures} amounts."
    SCHEDULE_P_DIFFERS = "There is no explanation for {count:#difference} from Schedule P."
    NO_FINANCE_RUN = (
        "no finance run is recorded on the study {study}. Run `reserve finance` without --draft, and then the opinion."
    )
    FINANCE_RUN_LACKS_BASIS = "the finance run {run} has no {side} Schedule P. Give data in place of finance."
    PRIOR_ROW_NEEDS_YEARS = "the Prior row is compared only where the origins are calendar years of loss. Remove it."
    SCHEDULE_P_ROUNDED = (
        "Each is small enough to be rounding in Schedule P.[[ To allow for that, set schedule_p.tolerance.]]"
    )
    ESTIMATE_MISSING = "There is no {side} estimate for {reserves}."
    CARRIED_MISSING = "There is no {side} carried amount for {reserves}."
    STATEMENT_DIFFERS = (
        "The annual statement carries {gap} {direction} than the {side} reserves listed in this report.[[ Check the "
        "units, and enter any other reserve under opinion.other.]]"
    )
    STANDARD_UNKNOWN = (
        "The materiality standard cannot be calculated, because the amount on which it is based is missing or is not "
        "positive."
    )
    IRIS_UNKNOWN = "IRIS {ratios} cannot be calculated."
    FIVE_YEAR_UNKNOWN = "Too few years are known to decide the test."
    DEVELOPMENT_DIFFERS = "The filed development does not agree with the study's data plus the Prior row: {years}."
    DEVELOPMENT_IN_YEAR = "{span} in {year}"
    DEVELOPMENT_UNCHECKED = (
        "The filed development has not been checked against the data, because that of the Prior row is missing.[[ "
        "Give the last two years in opinion.prior_years.development.]]"
    )
    NARRATIVE_MISSING = (
        "The actuary has not yet written this section.[[ Name a Markdown file in opinion.words.{topic}.]]"
    )
    NARRATIVE_EMPTY = "This section has no text.[[ The file of opinion.words.{topic} is empty.]]"
    NARRATIVE_UNFINISHED = (
        "This section is unfinished: it still says {mark}.[[ Edit the file of opinion.words.{topic}.]]"
    )
    ILLUSTRATIVE_FIGURES = (
        "Some figures are illustrative, and are not the company's.[[ Put its own figures in {keys:9}, and remove "
        "opinion.illustrative.]]"
    )
    SAMPLE_NARRATIVE = (
        "Some sections have sample text, which is not the actuary's.[[ Replace the demo's text on {topics:9}.]]"
    )

    # Key findings
    CONCLUSION_NOT_INDICATED = (
        "The actuary concludes that the provision is {conclusion}, which is not what the {side} figures indicate."
    )
    RISK_DENIED = "The actuary finds no significant risk of material adverse deviation, although {cause}."
    STANDARD_WITHIN_RANGE = "the carried reserve plus the materiality standard is within the range"
    BRIGHT_LINE_CROSSED = "the regulators' bright-line test is triggered"
    CHANCES_UNRELIABLE = "The modelled probabilities are unreliable, because the simulation of {segments} is unstable."
    CHANCES_OFF_CENTRE = (
        "The modelled probabilities are centred on {mean} for the study's segments, and not on their point estimate "
        "of {estimate}.[[ That is set by distribution.centre.]]"
    )
    HIGH_ABOVE_OUTCOMES = (
        "The segments' high estimate is above the 95th percentile of their modelled outcomes. Either the model is too "
        "narrow, or the range is too wide."
    )
    SEGMENT_HIGH_ABOVE_OUTCOMES = (
        "For {segments:all}, the high estimate is above the 95th percentile of modelled outcomes. The model may be too "
        "narrow there."
    )
    RANGE_HAS_NO_WIDTH = (
        "The low and high estimates are equal for {segments}, so the total range allows for no uncertainty there."
    )
    DEFICIENCY_OFFSET = (
        "Some segments are carried below their low estimate, and other reserves make up the shortfall: {gaps:join; }."
    )
    SEGMENT_GAP = "{segment}, by {gap}"
    CEDED_ESTIMATE_NEGATIVE = "The gross estimate is below the net, so the ceded estimate is negative."
    CEDED_SEGMENT_NEGATIVE = "Net {amount} exceeds gross, so ceded {amount} is negative: {gaps:join; }."
    CEDED_CARRIED_NEGATIVE = "The gross carried reserve is below the net, so the ceded reserve is negative."
    WIDE_TOLERANCE = (
        "The {side} reserves listed differ from the annual statement by {gap}. They are treated as agreeing only "
        "because a wide tolerance was set."
    )
    STUDY_NOT_AT_YEAR_END = (
        "The study is valued at {valuation.day} {valuation:%B %Y}, but an annual statement is at 31 December.[[ "
        "Check that the statement's figures are of the study's date, or set valuation to take the year-end's study.]]"
    )
    SALVAGE_NOT_CARRIED = (
        "The net estimate is reduced by {salvage} of salvage and subrogation, but the carried reserve anticipates "
        "none. The two are not comparable to that extent."
    )
    COMPONENTS_DIFFER = (
        "The net study has {net:all}, and the gross study {gross:all}. Unless both cover the same costs, their "
        "difference is not the ceded reserve."
    )
    NET_RANGE_NARROWED = (
        "For {segments}, the net range may be too narrow. As a share of the estimate it is under half as wide as the "
        "gross range, because the spread of the ceded methods is subtracted from it.[[ Check that it is wide enough, "
        "or give it as shares or amounts.]]"
    )
    OTHER_MAY_OVERLAP = (
        "'{title}' is entered as a separate reserve, and the study also estimates {component}, so it may be counted "
        "twice."
    )
    CARRIED_REBOOKED = (
        "{segment}: the {side} carried reserve is {carried}. It was {locked} when the study was locked, and the "
        "segment's own section shows that earlier amount."
    )
    STATEMENT_UNITS = (
        "A figure from the annual statement is over {times} times larger or smaller than the estimate, so it may be "
        "in the wrong units."
    )
