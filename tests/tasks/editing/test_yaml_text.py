"""Editing a YAML text changes the lines that it must, and no others."""

from copy import deepcopy
from pathlib import Path

import pytest

from tasks.config.yaml_file import parse_yaml
from tasks.editing.yaml_text import rewritten

GONE = object()
FORMER = "# The reason given before this was changed:"


def changed(text, path, value):
    source = parse_yaml(Path("study.yaml"), text)
    node = values = deepcopy(source.values)
    for key in path[:-1]:
        node = node[key]
    if value is GONE:
        del node[path[-1]]
    else:
        node[path[-1]] = value
    return rewritten(source, values).text


@pytest.mark.parametrize(
    ("text", "path", "value", "wanted"),
    [
        ("a:    1   # one\nb:   'x'\n", "a", 2.5, "a:    2.5   # one\nb:   'x'\n"),
        ("a: 1 # one", "b", {"c": {"d": 1}}, "a: 1 # one\nb:\n  c: {d: 1}"),
        ("a:   # empty\nb: 1\n", "a", {"c": [{"d": 1}]}, "a:   # empty\n  c:\n    - {d: 1}\nb: 1\n"),
        ("a:\n\n# b\nb: 1\n", "a", 3, "a: 3\n\n# b\nb: 1\n"),
        ("a:\r\n    b: 1\r\n# c\r\n", "ac", 2, "a:\r\n    b: 1\r\n    c: 2\r\n# c\r\n"),
        ("a:\n- x: 1\n  y: 2\n# end\n", "a", [{"x": 1, "y": 2}, {"x": 3}], "a:\n- x: 1\n  y: 2\n- {x: 3}\n# end\n"),
        ("a: {b: x,  # b\n    c: y}\n", "ad", "é, ü", 'a: {b: x,  # b\n    c: y, d: "é, ü"}\n'),
        ("a: {b: x, c: y, d: z}\n", "ac", GONE, "a: {b: x, d: z}\n"),
        ("a: {b: x, c: y}\n", "ac", GONE, "a: {b: x}\n"),
        ("a:\n  b: 1  # why\n  c: 2\n", "ab", GONE, "a:\n  # why\n  c: 2\n"),
        ("a:\n  reason: >-\n    Two\n    lines.\n\n  c: 2\n", ("a", "reason"), GONE, f"a:\n  {FORMER} Two lines.\n\n  c: 2\n"),
        ("a: {c: 2, reason: Old.}\n", ("a", "reason"), "=New", f'{FORMER} Old.\na: {{c: 2, reason: "=New"}}\n'),
        ("a: &x\n  b: 1\nc: *x\n", "ab", 2, "a: &x\n  b: 2\nc: {b: 1}\n"),
        ("a: &x\n  b: 1\nc: *x\n", "cb", 2, "a: &x\n  b: 1\nc: {b: 2}\n"),
        ("a: &x {b: 1}\nc:\n  <<: *x\n  d: 1\n", "cb", 2, "a: &x {b: 1}\nc:\n  <<: *x\n  d: 1\n  b: 2\n"),
        ("a: &x {b: 1}\nc:\n  <<: *x\n", "ab", 2, "a: {b: 2}\nc:\n  <<: {b: 1}\n"),
        ("a: {b: &x t, d: u}\nc: *x\n", "ab", GONE, "a: {d: u}\nc: t\n"),
        ("a: {}\n", "a", {"007": {"null": "2001"}}, 'a:\n  "007": {"null": "2001"}\n'),
    ],
)  # fmt: skip
def test_an_edit(text, path, value, wanted):
    assert changed(text, path, value) == wanted


@pytest.mark.parametrize(
    ("text", "values", "wanted"),
    [
        ("a:\n- {o: 1, x: 5}  # one\n- {o: 2, x: 6}\n", {"a": [{"o": 2, "x": 5}]}, "a:\n# Old:\n# - {o: 1, x: 5}  # one\n- {o: 2, x: 5}\n"),
        ("a: [{o: 1}, {o: 2}]\n", {"a": [{"o": 1}]}, "# Old: {o: 2}\na: [{o: 1}]\n"),
        ("a:\n  - o: 1\n    x: 2\nb: 1\n", {"a": [], "b": 1}, "a: []\n  # Old:\n  # - o: 1\n  #   x: 2\nb: 1\n"),
        ("a:\n  b: 1\r\n".replace("a:\n", "a:\r\n") + "c: 2\r\n", {"a": {}, "c": 2}, "a: {}\r\n  # Old:\r\n  # b: 1\r\nc: 2\r\n"),
        ("a:\n- {o: 1, r: &r why}\n- {o: 2, r: *r}\n", {"a": [{"o": 2, "r": "why"}]}, "a:\n# Old:\n# - {o: 1, r: &r why}\n- {o: 2, r: why}\n"),
        ("a: &x 1\nb: *x\n", {"a": {"f": 1}, "b": {"f": 1}}, "a: &x {f: 1}\nb: *x\n"),
        ("a: &x\n  t: 1\nb:\n  <<: *x\n  u: 2\n", {"a": {"t": 3, "c": 4}, "b": {"t": 3, "c": 4, "u": 2}}, "a: &x\n  t: 3\n  c: 4\nb:\n  <<: *x\n  u: 2\n"),
        ("a:\n  12: 1.5  # why\n  24: 1.1\n", {"a": [{"b": 1}]}, "# why\na:\n  - {b: 1}\n"),
        ("a:\n- origins: 2023  # young\n  m: 1\n", {"a": [{"ages": "..12", "m": 1}]}, "a:\n- ages: ..12  # young\n  m: 1\n"),
    ],
)  # fmt: skip
def test_the_edits_of_a_roll(text, values, wanted):
    assert rewritten(parse_yaml(Path("study.yaml"), text), values, retired="Old").text == wanted
