"""The conventions of docs/architecture.md that import-linter cannot hold."""

import ast
import re
from collections import Counter
from pathlib import Path

from tests.messages import every_code

PROJECT = Path(__file__).parents[1]
PACKAGES = ("flows", "reserve_study", "reserving_core", "schemas", "tasks")
SOURCE = {path: path.read_text("utf-8") for package in PACKAGES for path in (PROJECT / package).rglob("*.py")}
NODES = [node for text in SOURCE.values() for node in ast.walk(ast.parse(text))]


def repeated(names):
    return [name for name, count in Counter(names).items() if count > 1]


def test_no_two_classes_share_a_name():
    names = [node.name for node in NODES if isinstance(node, ast.ClassDef)]
    assert len(names) > 100
    assert repeated(names) == []


def test_each_code_has_its_own_name_and_sentence_and_is_used():
    codes = every_code()
    members = [name for kind in dict.fromkeys(map(type, codes)) for name in kind.__members__]
    assert len(codes) > 100
    assert (repeated(members), len(members)) == ([], len(codes))  # An enum takes a repeated value for an alias.
    words = Counter(word for text in SOURCE.values() for word in re.findall(r"\b[A-Z][A-Z_\d]+\b", text))
    assert [code.name for code in codes if words[code.name] < 2] == []


def test_every_message_is_given_the_figures_that_its_sentence_names():
    """Many are raised only by rare input, where a missing figure would be a traceback."""
    templates = {(type(code).__name__, code.name): code.value for code in every_code()}
    calls = [
        (templates[key], {each.arg for each in node.keywords}, key)
        for node in NODES
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute)
        if (key := (getattr(node.func.value, "id", None), node.func.attr)) in templates
    ]
    assert len(calls) > 100
    lacking = [
        key for text, given, key in calls if None not in given and set(re.findall(r"(?<!{){(\w+)", text)) - given
    ]
    assert lacking == []


def test_the_tests_mirror_the_source():
    folders = {path.parent.relative_to(PROJECT / "tests") for path in (PROJECT / "tests").rglob("test_*.py")}
    assert [folder for folder in folders if not (PROJECT / folder).is_dir()] == []


def test_the_architecture_page_names_files_that_exist():
    named = re.findall(
        rf"`((?:{'|'.join(PACKAGES)}|tests)/[\w/.]*)`", (PROJECT / "docs/architecture.md").read_text("utf-8")
    )
    assert len(named) > 20
    assert [each for each in named if not (PROJECT / each).exists()] == []
