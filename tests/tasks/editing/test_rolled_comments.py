"""A roll corrects the comments of an earlier `reserve init` that its changes make untrue."""

from pathlib import Path

from tasks.config.yaml_file import parse_yaml
from tasks.editing.rolling.codes import RollCode
from tasks.editing.rolling.comments import with_current_comments
from tasks.editing.rolling.draft import RollChange

ROLLED = """\
defaults:
  distribution:
    method: learned   # or mack, or none. With paid, reported and premium, calibrated held best in hindsight
# Without weights, young origins take Bornhuetter-Ferguson where there is premium, and older ones the chain ladder.
segments:   # Mine.
"""


def changed_lines(*codes):
    source = parse_yaml(Path("study.yaml"), ROLLED)
    text = with_current_comments(source, [RollChange("", "", code()) for code in codes]).text
    assert parse_yaml(source.path, text).values == source.values
    pairs = zip(ROLLED.splitlines(), text.splitlines(), strict=True)
    return [number for number, (old, new) in enumerate(pairs, 1) if old != new]


def test_only_the_comments_on_what_changed_are_replaced():
    assert changed_lines(RollCode.SELECTION_KEPT) == []
    assert changed_lines(RollCode.RANGE_NOW_LEARNED) == [3]
    assert changed_lines(RollCode.RANGE_NOW_LEARNED, RollCode.SELECTION_NOW_LEARNED) == [3, 4]
