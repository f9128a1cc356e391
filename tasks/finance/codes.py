"""What the finance job has to say."""

from reserving_core.messages import Code


class FinanceCode(Code):
    # The run that it stands on
    NO_STUDY_FOR_FINANCE = (
        "there is no locked study here{when}. Run `reserve study`, and then `reserve runs lock latest`. To start from "
        "a close, name it with --from."
    )
    AT_FINANCE_DATE = " valued {valuation}"
    FINANCE_NEEDS_POSITION = "this run is of kind {kind}. Name a study or a close."
    OPENING_NOT_EARLIER = (
        "{run} is not a study, a close or a finance run from before this one. Name one, or write none."
    )
    FINANCE_STUDY_DIFFERS = (
        "this study no longer gives the figures that were recorded: {cause}. Record and lock it again."
    )
    AMOUNTS_OF_OTHER_DATE = (
        "the amounts in {keys:all} are as of {as_of}, and this run is valued {valuation}. Bring them up to date, or "
        "remove them."
    )
    FINANCE_STUDY_NOT_LOCKED = (
        "The study behind these figures has not been locked as final.[[ Lock it with `reserve runs lock {run}`.]]"
    )
    FINANCE_STUDY_EDITED = (
        "The study's settings have been edited since it was recorded, and these figures do not reflect the edits.[[ "
        "The study file has changed in {keys}.]]"
    )
    LATER_CLOSE_RECORDED = (
        "These figures are at {valuation.day} {valuation:%B %Y}, and a later close has been recorded.[[ For the "
        "close at {later}, add --from {run}.]]"
    )

    # Entities, lines and accounts
    FINANCE_UNKNOWN_NAME = "the study has no {what} '{name}'. It has {known:8}."
    FINANCE_NO_DIMENSIONS = "the study has no dimension '{name}'. Add it to data.dimensions, and lock the study again."
    LINE_UNMAPPED = "no line has {names:8}. Add each to a line under finance.lines."
    LINE_NAME_RESERVED = "'{name}' is the name of a total, and cannot be a line or an entity. Give it another."
    ENTITY_NOT_IN_POOL = "the pool leaves out {names:8}. Give each a share, which may be 0, or list it under unpooled."
    POOL_MEMBER_NOT_IN_DATA = "The data have no business of {names}, so each has only its share of the pool."
    ACCOUNT_MISSING = "no {account} account is named for {components:all}. Add it under finance.accounts."
    ENTITY_FROM_DIMENSION = "The entities are those in the data's {dimension:words} column."
    ONE_ENTITY = (
        "The book is treated as that of a single company.[[ To divide it by entity, name the dimension in "
        "finance.entity.]]"
    )
    LINE_FROM_DIMENSION = "The lines of business are taken from the data's {dimension:words} column."
    SEGMENTS_ARE_LINES = (
        "Each reserving segment is shown as a line of business of its own.[[ To map segments to the lines of "
        "Schedule P, set finance.lines.]]"
    )
    DEFAULT_ACCOUNTS = (
        "The journal uses the accounts of the close, or standard account names where the close has none.[[ To use "
        "your own, set finance.accounts.]]"
    )
    COMPONENT_TAKEN_AS = (
        "The component '{component:words}' is reported with the {kind} amounts.[[ To change that, set "
        "finance.components.]]"
    )
    CLOSE_NOT_SPLIT = (
        "the close's data cannot be divided by {dimensions}: {cause} Restore the data that the close read, or set "
        "entity to none."
    )
    CELLS_DIFFER_FROM_RUN = "they no longer add to the amounts that were recorded."
    CELLS_UNREADABLE = "they could not be read again ({cause})."

    # The booking
    SELECTION_TAKEN_AS_BOOKED = (
        "No carried reserve is given for {segments}, so the actuary's estimate is shown as the booked reserve, with "
        "no margin."
    )
    CARRIED_INCOMPLETE = (
        "No carried reserve is given for {origins}, so the actuary's estimate is shown as booked there."
    )
    CEDED_AT_ESTIMATE = (
        "The booked reserve of {segments} is given on only one basis of reinsurance, so the ceded reserve is the "
        "actuary's estimate."
    )
    BOOKED_BASES_DISAGREE = "gross less ceded is not the net. Give two of the three."
    BOOKED_NEEDS_PAID = "the data have no paid amounts, so a booked total of unpaid claims cannot be set against them."
    LARGE_MARGIN = "The booked reserve of {booked} is {gap} {side} the actuary's estimate of {estimate}."
    NEGATIVE_BOOKED_IBNR = (
        "The booked reserve is so far below the estimate that the booked IBNR is negative for {origins}."
    )
    NEGATIVE_BOOKED_CEDED = (
        "The booked gross and net reserves imply a negative reinsurance recoverable for {origins}. The recoverable "
        "for all years is {unpaid}, against ceded case reserves of {case}.[[ Check the gross and the net.]]"
    )
    BOOKED_IN_OTHER_UNITS = (
        "{booked} cannot be in the units of the estimate, {estimate}. Give it in the study's units. If it is right, "
        "give it as the segment's carried, and lock the study again."
    )
    BOOKED_AS_CREDIT = "{booked} is negative, and the estimate is {estimate}. Give a reserve as a positive amount."
    LARGER_THAN_BOOK = (
        "An amount entered for this report, {amount}, is more than the study's whole estimate of {estimate}, so it "
        "may be in the wrong units.[[ Check it.]]"
    )
    BOOKED_AS_BEFORE = (
        "The booked reserve of {segments} is the same as at {valuation.day} {valuation:%B %Y}, so it may be out of "
        "date."
    )
    CLOSE_DROPS_MARGIN = (
        "The margin that was booked for {segments} at {valuation.day} {valuation:%B %Y} is not carried into a close, "
        "so this journal reverses it.[[ To keep a margin, give finance.booked.]]"
    )
    ACCOUNT_ON_BOTH_SIDES = "'{account}' would be both debited and credited, so nothing would be posted. Name another."
    ULAE_GIVEN_TWICE = "the study already has adjusting expenses, as its component {component}. Remove these."
    ULAE_AFTER_VALUATION = "its history has a year after {valuation}. Remove that year."
    ULAE_NOT_ALLOCATED = "ULAE is allocated on case reserves and IBNR, and the data do not give both."
    OLDER_YEARS_NEED_ENTITY = "say which entity these are of: {known:8}."
    JOURNAL_SETS_UP = (
        "There is no earlier booking to start from, so the journal sets up the whole of the IBNR and the margin."
    )
    JOURNAL_OPENS_AT = "The journal is the change since the {kind} at {valuation.day} {valuation:%B %Y} ({run})."
    JOURNAL_MAY_BE_POSTED = (
        "The booked reserves came with the data, so the ledger may already hold them. If it does, the journal is "
        "only a check, and should not be posted."
    )
    JOURNAL_REPLACES = (
        "This journal replaces that of an earlier run for the same date ({run}). Only one of them should be posted."
    )
    OPENING_NOT_SPLIT = "Some opening balances are not known by entity or line, and are reversed under '{label}'."
    OPENING_NOT_COMPARABLE = (
        "the journal cannot open at {run}: {cause} Set finance.opening to another run, or to none to post the whole "
        "balance."
    )
    JOURNAL_RELEASES_ULAE = "No unpaid adjusting expenses are given now, so the journal releases all that were booked."
    CLOSE_POSTED_CASE = (
        "The last close ({run}) was on paid losses, so its journal posted the change in case reserves to IBNR. This "
        "journal assumes that the ledger's IBNR excludes case reserves, so its opening balances may not agree with "
        "the ledger."
    )
    OPENING_LACKS_ULAE = "No unpaid adjusting expenses were booked before, so the journal sets up the whole of them."

    # Past columns
    RUN_IN_OTHER_UNITS = "it is in {then}, and this run is in {now}."
    RUN_OF_OTHER_SHAPE = "its components or bases of reinsurance are not those of this study."
    RUN_OF_OTHER_LINES = "its entities or lines are not those of this run."
    EARLIER_RUN_NOT_USED = "The earlier run {run} is not used for the past columns, because {cause}"
    PAST_SELECTION_AS_BOOKED = (
        "The study at {valuation.day} {valuation:%B %Y} has segments with no carried reserve, so the actuary's "
        "estimate is shown as what was booked. Any margin that was held then is missing from that column, and from "
        "the development since."
    )
    PAST_TOTALS_FROM_FILE = (
        "The booked reserve of {segments} at {valuation.day} {valuation:%B %Y} is taken as {total}, the amount "
        "recorded with that study. It has not been checked against the ledger."
    )
    PAST_NOT_SPLIT = "The amounts at the end of {years} cannot be divided by {dimensions}, because {cause}"
    HISTORY_UNREADABLE = "this file cannot be read: {problem}."
    HISTORY_COLUMNS = (
        "it needs the columns {columns:all}, as in schedule_p.csv. For any other layout, use history.data."
    )
    HISTORY_BAD_ROW = "'{given}' is not a valid {column}."
    HISTORY_ROW_TWICE = "an earlier row has the same entity, line, part, origin and year."
    HISTORY_LACKS_MEMBER = (
        "a pool's history is shared out again, so it needs every member's, and this has none for {names}. Add theirs, "
        "or the Combined rows of schedule_p_totals.csv."
    )
    HISTORY_IN_OTHER_UNITS = (
        "its latest amounts add to {filed}, and the same years are now booked at {found}, so its units differ. Check "
        "its scale, which is 1000 for a Schedule P in thousands and a study in dollars."
    )
    HISTORY_TOO_LATE = "it has no amount from before {year}. Give last year's Schedule P."
    HISTORY_OTHER_BASIS = "it is on the {given} basis, and the study's Schedule P is {basis}."
    HISTORY_NEEDS_YEARS = (
        "these origins are not calendar accident years, as those of Schedule P are. Remove finance.history."
    )
    YEARS_NOT_IN_STUDY = (
        "Last year's Schedule P has reserves that the study does not cover, in the rows for {rows}. Their latest "
        "amounts are blank, and are left out of every booked total."
    )
    GIVE_OLDER_YEARS = (
        "The older years need an estimate of their own.[[ Add them to the study's data, or give the Prior row under "
        "finance.prior_years.]]"
    )

    # What is not known
    NO_SCHEDULE_P = "Schedule P is left out, because it is by calendar accident year and the study is by {origins}."
    POLICY_YEARS_IN_NOTE = (
        "The study is by {basis} period, but US GAAP asks for accident years. The ultimates also include unexpired "
        "cover, which is not a claims liability."
    )
    ORIGINS_NOT_CURRENT = "The triangles end before the valuation for {origins}, so their last known amounts are used."
    INTERIM_SCHEDULE_P = (
        "The valuation is not at a year-end, so the last column of Schedule P is an interim one.[[ It is not in "
        "schedule_p.csv.]]"
    )
    SCHEDULE_P_NOT_NET = (
        "Parts 2 to 4 of Schedule P should be net of reinsurance. Here they are {basis}, because the study is."
    )
    BASIS_TAKEN_AS_NET = "The data do not say whether they are gross or net of reinsurance, and are taken as net."
    PART_UNKNOWN = "Part {part} is blank, in whole or in part, at {years:10}, for {pages}."
    PAST_INCURRED_UNKNOWN = (
        "The reserves booked {when} are not known, so Parts 2 and 4 of Schedule P and the claims development note "
        "are blank there."
    )
    AT_YEAR_ENDS = "at the end of {years:all}"
    OVER_YEAR_ENDS = "at the year-ends from {first} to {last}"
    GIVE_HISTORY = "Last year's Schedule P would fill the past columns.[[ Give it under finance.history.]]"
    GROSS_PAST_UNKNOWN = "The gross amounts that were booked at {years:10} are not known."
    NO_PRIOR_ROW = (
        "The data have no year before {year}, so there is no Prior row.[[ To add one, give finance.prior_years.]]"
    )
    NO_OTHER_BASES = (
        "The study has only one basis of reinsurance, so the direct and assumed, ceded and recoverable amounts are "
        "not known."
    )
    NO_DCC_APART = (
        "The study does not estimate defence and cost containment (DCC) expenses separately. Any that the data hold "
        "are shown with the losses."
    )
    NO_SALVAGE_APART = (
        "The study does not estimate salvage and subrogation separately, so columns 10 and 23 of Part 1 are blank."
    )
    NO_ULAE = (
        "No adjusting and other expenses are given, so no total includes them.[[ To include them, give finance.ulae.]]"
    )
    PAID_ULAE_INCOMPLETE = (
        "Paid adjusting expenses are not known for every year, so no paid or incurred total of Part 1 includes "
        "them.[[ The history under finance.ulae needs each year from {year}.]]"
    )
    NO_PREMIUM_FOR_PART_ONE = "Earned premium is not known for every year."
    NO_CLAIM_COUNTS = "The data have no claim counts, so there is no Part 5, and the note has no counts."
    COUNTS_NOT_SPLIT = "Claim counts are by segment, and are not known for {pages}."
    NO_COUNTS_WITH_PAYMENT = "The data do not separate claims closed with payment from those closed without."
    NO_STATUTORY_DISCOUNT = "No statutory discount is calculated, so columns 32 and 33 of Part 1 are blank."
    NO_CASH_FLOWS = "Cash flows cannot be projected, so there is no discount: {cause}"
    UNPAID_NOT_KNOWN = "the data do not give all the paid amounts of {segments}."
    NO_IFRS_DISCOUNT = (
        "No discount rate is given, so the IFRS 17 liability is undiscounted.[[ Set finance.ifrs17.discount.]]"
    )
    NO_RISK_DISTRIBUTION = "The study has no distribution of {basis} outcomes, so there is no {lacking} on that basis."
    DEFAULT_CONFIDENCE_LEVEL = (
        "The risk adjustment is at a confidence level of {level:.0%}.[[ To use another, set it under finance.ifrs17.]]"
    )
    NEGATIVE_RISK_ADJUSTMENT = (
        "The {basis} risk adjustment is negative, because the outcome at the chosen confidence level is below the "
        "estimate.[[ Choose a higher level.]]"
    )
    TIE_FAILS = "A reconciliation fails. {tie}: {first} against {second}."
