"""The JSON Schema takes what the loader takes, and marks the slips that an editor should catch."""

import json
import re
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from schemas.json_schema import study_schema
from tasks.config.yaml_file import parse_yaml

PROJECT = Path(__file__).parents[2]
FILES = [
    *PROJECT.glob("templates/**/*.yaml"),
    *PROJECT.glob("examples/*/study.yaml"),
    *PROJECT.glob("tests/stored_runs/**/study.yaml"),
]
MANUAL = "\n".join(page.read_text("utf-8") for page in sorted(PROJECT.glob("docs/**/*.md")))
# A block with `methods` at its top is a hindsight test's settings.
EXAMPLES = [text for text in re.findall(r"```yaml\n(.*?)```", MANUAL, re.DOTALL) if "\nmethods:" not in text]
TEXTS = [*(path.read_text("utf-8") for path in sorted(FILES)), *EXAMPLES]
SCHEMA = study_schema()


def faults(text, schema=SCHEMA):
    values = {"data": {"file": "losses.csv"}} | parse_yaml(Path("study.yaml"), text).values
    return [each.message[-200:] for each in Draft202012Validator(schema).iter_errors(json.loads(json.dumps(values, default=str)))]  # fmt: skip


@pytest.mark.parametrize("text", TEXTS, ids=range(len(TEXTS)))
def test_the_project_s_study_files_pass(text):
    assert faults(text) == []


def test_those_files_were_found():
    assert min(len(FILES), len(EXAMPLES)) >= 5


def test_short_forms_and_empty_keys_pass():
    rule = "{paid: {tail: 1.05, picks: {12: 1.8}}, reported: {tail: bondy, latest: }}"
    assert faults(f"segments: {{a: , 7: {{methods: mack, a_priori: 0.65, development: {rule}}}}}") == []


@pytest.mark.parametrize(
    "text",
    [
        "titel: x",
        "draws: many",
        "defaults: {development: {payed: {}}}",
        "defaults: {development: {paid: {tail: bondi}}}",
        "segments: {a: {cape_cod: {decai: 1}}}",
        "segments: {a: {overrides: [{ibnr: 0}]}}",
    ],
)
def test_slips_are_marked(text):
    assert faults(text)


def test_init_leaves_the_schema_that_its_study_file_names(reserve, tmp_path):
    reserve("init", tmp_path, "--data", PROJECT / "tests" / "inputs" / "long.csv")
    text = (tmp_path / "study.yaml").read_text()
    schema = json.loads((tmp_path / text.splitlines()[0].partition("$schema=")[2]).read_text())
    Draft202012Validator.check_schema(schema)
    assert schema == json.loads(reserve("schema").stdout)
    assert faults(text, schema) == []


def test_every_key_has_a_description():
    blocks = {"Study": SCHEMA} | {name: each.get("anyOf", [each])[0] for name, each in SCHEMA["$defs"].items()}
    keys = {f"{name}.{key}": each for name, block in blocks.items() for key, each in block["properties"].items()}
    assert len(keys) > 600
    assert [key for key, each in keys.items() if not each.get("description")] == []
