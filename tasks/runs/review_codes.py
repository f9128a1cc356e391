"""What there is to say of a run's review, and what is wrong with an entry for it."""

from reserving_core.messages import Code


class PeerReviewCode(Code):
    NOT_AUTHENTICATION = "Names are recorded as they were entered, and are not authenticated."

    # The state of a review
    REVIEW_DAMAGED = (
        "The review record has been altered from line {line} of {run}.review.jsonl onward, so none of its sign-offs is "
        "valid.[[ Restore the file from a backup, or move it away and review the run again.]]"
    )
    SIGNED_HASH_DIFFERS = (
        "The run has changed since {name} signed it off in entry {number}: its hash was {signed}, and is now {now}.[[ "
        "Restore the run from a backup.]]"
    )
    SIGNED_FILES_CHANGED = (
        "The run's files have changed since {name} signed it off in entry {number}.[[ Restore the run from a backup.]]"
    )
    SIGNED_OWN_RUN = "{name} both prepared this run and signed it off, so the review is not independent."
    SIGNED_FROM_PREPARERS_LOGIN = "{name} signed off from the same login that prepared the run, {login}."
    PREPARER_UNKNOWN = "The run does not record who prepared it, so the sign-off may not be independent."
    COMMENTS_UNANSWERED = "These comments have not been answered: {numbers:all}."
    UNANSWERED_ON_OTHER_RUN = (
        "Another run at the same valuation date, {run}, has comments that have not been answered: {numbers:all}."
    )

    # Making an entry
    REVIEWER_UNNAMED = (
        "your name is needed for the record. Give it with --by, or set the environment variable RESERVE_USER."
    )
    ENTRY_EMPTY = "the text is empty. Write what you want to say."
    REVIEW_IN_USE = (
        "nothing was added, because another command is writing to this run's review or was interrupted while doing so. "
        "Try again. If this keeps happening, delete this file."
    )
    NO_SUCH_COMMENT = "there is no comment {number} to answer. `reserve review show {run}` lists them."
    NO_SUCH_ENTRY = "there is no entry {number} to withdraw. `reserve review show {run}` lists them."
    ENTRY_OF_ANOTHER = "entry {number} was made by {name}, and can be withdrawn only under that name."
    SIGNED_ALREADY = "{name} has already signed off this run, in entry {number}."
    HASH_TOO_SHORT = "give at least the first {least} characters of the hash."
    NOT_THE_REVIEWED_RUN = (
        "this run's hash is {now} and not {given}, so it is not the run that you reviewed. Give the id of that run."
    )

    # What a comment is on
    SUBJECT_NEEDS_SEGMENT = "say which segment the comment is about, with --segment. The segments are {segments:8}."
    SUBJECT_NOT_IN_RUN = "this run has no {what} '{given}' here. It has {names:12}."
    RUN_HAS_NO_SEGMENTS = (
        "this {kind} run has no segments to comment on. Leave out --segment to comment on the whole run."
    )
    RUN_HAS_NO_PICKS = (
        "this {kind} run makes no selections of its own. Comment on the selection in the study that it is based on."
    )
    PICK_NEEDS_PART = (
        "{segment} has separate selections for {parts:all}. Say which one you mean, with --component and --basis."
    )
    PICK_NOT_IN_RUN = "{part} has no selection '{given}'. Its selections are: {picks:join; }."

    # The report with its review
    NO_RECORDED_PDF = "This run was recorded without a PDF, so the reviewed report is written only as HTML."
