"""Rules that several methods' settings share, in the form that `check_settings` takes."""


def annual_rate_rule(key: str, rate: float | None) -> tuple[bool, str]:
    return -0.5 < (rate or 0) < 1, f"{key} must be an annual rate between -0.5 and 1. Write 3% as 0.03"


def latest_rule(latest: int | None) -> tuple[bool, str]:
    return latest is None or latest > 0, "latest must be at least 1"
