"""What a study has to say of judgments that were made for an earlier one."""

from reserving_core.messages import Code


class StaleCode(Code):
    MEANING_CHANGED = (
        "A judgment is unchanged since the study at {locked}, and may be out of date: it {cause}.{roll}[[ If it still "
        "holds, confirm it by writing `{keys}`.]]"
    )
    STEP_MOVED = "was for {age} to {to_age} months, while the development steps now begin {steps:join, }"
    TAIL_MOVED = "was the tail from {then} months, while the triangle now ends at {now} months"
    AMOUNT_REUSED = "is an amount as of that date, and is being used again"
    ROLL_THE_FILE = "[[ To carry it forward, run `reserve roll {path} --to {valuation}`.]]"
    NEW_ORIGIN_UNWEIGHTED = (
        "The methods' weights are unchanged since the last study and do not cover {origins}, so the default weights "
        "apply there.[[ Weights that are set by `ages` move with the origins.]]{roll}"
    )
