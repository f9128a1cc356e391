"""What there is to say of a run's review, and what is wrong with an entry for it."""

from reserving_core.messages import Code


class PeerReviewCode(Code):
    NOT_AUTHENTICATION = "This is a record, and no authentication: each name is as it was given, and nothing checks it."

    # The state of a review
    REVIEW_DAMAGED = (
        "The review record {run}.review.jsonl is not as it was written, from line {line} on, so no sign-off in it "
        "counts. Restore it, or move it away and review the run again."
    )
    SIGNED_HASH_DIFFERS = (
        "Sign-off {number}, by {name}, was against the hash {signed}, and the run's is now {now}. Restore the run."
    )
    SIGNED_FILES_CHANGED = "The run's files have changed since sign-off {number}, by {name}. Restore the run."
    SIGNED_OWN_RUN = "{name} prepared this run and also signed it off, which is no independent review."
    SIGNED_FROM_PREPARERS_LOGIN = "{name} signed off from the login that prepared the run, {login}."
    PREPARER_UNKNOWN = "The run does not record who prepared it, so the sign-off may be the preparer's own."
    COMMENTS_UNANSWERED = "Comments with no answer: {numbers:all}."
    UNANSWERED_ON_OTHER_RUN = "{run}, at the same valuation, has comments with no answer: {numbers:all}."

    # Making an entry
    REVIEWER_UNNAMED = "there is no name to record. Give one with --by, or set RESERVE_USER."
    ENTRY_EMPTY = "the text is empty. Write it in quotation marks."
    REVIEW_IN_USE = (
        "another command is writing this run's review, or was stopped while it did, so nothing was added. Try again. "
        "If this recurs, delete this file."
    )
    NO_SUCH_COMMENT = "there is no comment {number} to answer. `reserve review show {run}` lists them."
    NO_SUCH_ENTRY = "there is no entry {number} to withdraw. `reserve review show {run}` lists them."
    ENTRY_OF_ANOTHER = "entry {number} was made by {name}, and can be withdrawn only under that name."
    SIGNED_ALREADY = "{name} has signed this run off already, in entry {number}."
    HASH_TOO_SHORT = "give at least the first {least} characters of the hash."
    NOT_THE_REVIEWED_RUN = "its hash is {now}, and not {given}, so it is not the run that you reviewed. Name that run."

    # What a comment is on
    SUBJECT_NEEDS_SEGMENT = "say which segment this is in, with --segment. The run has {segments:8}."
    SUBJECT_NOT_IN_RUN = "this run has no {what} '{given}' here. It has {names:12}."
    RUN_HAS_NO_SEGMENTS = "a run of kind {kind} has no segments to comment on. Comment on the whole run."
    RUN_HAS_NO_PICKS = "a run of kind {kind} makes no picks. Comment on the pick in its study."
    PICK_NEEDS_PART = "{segment} has picks for each of {parts:all}. Say which, with --component and --basis."
    PICK_NOT_IN_RUN = "{part} has no pick '{given}'. It has {picks:join; }."

    # The report with its review
    NO_RECORDED_PDF = "This run was recorded without a PDF, so its report with the review is in HTML alone."
