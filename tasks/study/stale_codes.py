"""What a study has to say of judgments that were made for an earlier one."""

from reserving_core.messages import Code


class StaleCode(Code):
    MEANING_CHANGED = (
        "this is unchanged since the locked study at {locked}, and {cause}.{roll} If it still holds, you can "
        "say so by hand, with `{keys}`."
    )
    STEP_MOVED = "was for {age} to {to_age} months, while the steps now begin {steps:join, }"
    TAIL_MOVED = "was the tail from {then} months, while the triangle now ends at {now}"
    AMOUNT_REUSED = "is an amount at that date, which would be used again"
    ROLL_THE_FILE = " To carry it forward, run `reserve roll {path} --to {valuation}`."
    NEW_ORIGIN_UNWEIGHTED = (
        "The weights are unchanged since the last locked study, and do not name {origins}, so the default weights "
        "apply there. Set weights by ages, and they move with the origins.{roll}"
    )
