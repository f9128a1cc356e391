"""Comments that an earlier `reserve init` wrote, and that a roll's new defaults make untrue."""

from collections.abc import Sequence
from dataclasses import replace

from tasks.config.yaml_file import YamlFile
from tasks.editing.rolling.codes import RollCode
from tasks.editing.rolling.draft import RollChange

_OUTDATED = (
    (
        RollCode.RANGE_NOW_LEARNED,
        "# or mack, or none. With paid, reported and premium, calibrated held best in hindsight",
        "# A range around your selected estimate. Or use mack, odp or none.",
    ),
    (
        RollCode.SELECTION_NOW_LEARNED,
        "# none unless set: a factor, or bondy,",
        "# Replaces the benchmark's tail. Or write bondy,",
    ),
    (
        RollCode.SELECTION_NOW_LEARNED,
        "# Without weights, young origins take Bornhuetter-Ferguson where there is premium, and older ones the chain "
        "ladder.",
        "# Origins that you do not weight yourself take the weights of default_weights.",
    ),
    (
        RollCode.SELECTION_NOW_LEARNED,
        "# a_priori: {loss_ratio: 0.65, reason: From the pricing plan.}",
        "# To give one, add loss_ratio: 0.65 and a reason under a_priori.",
    ),
)
"""The change that outdates a comment, the comment as it was written, and what takes its place."""


def with_current_comments(source: YamlFile, changes: Sequence[RollChange]) -> YamlFile:
    """Only those exact words are replaced, so a comment that the actuary wrote or edited stays."""
    made, text = {each.message.code for each in changes}, source.text
    for code, old, new in _OUTDATED:
        if code in made:
            text = text.replace(old, new)
    return replace(source, text=text)
