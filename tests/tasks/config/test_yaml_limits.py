"""Small texts that stand for huge or endless values are refused at once."""

import time
import tracemalloc
from pathlib import Path

import pytest

from schemas.codes import SettingCode
from schemas.findings import InputError
from tasks.config.options import assignments
from tasks.config.study_file import parse_study
from tasks.config.yaml_file import parse_yaml
from tasks.editing.yaml_text import rewritten
from tests.messages import codes, says


def chain(first, link, length):
    """A flow mapping in which each value is `link`, with `@` for an alias of the value before."""
    links = [f"a{n + 1}: &a{n + 1} " + link.replace("@", f"*a{n} ") for n in range(length)]
    return "{" + ", ".join([f"a0: &a0 {first}", *links]) + "}"


HOSTILE = {
    "lists": (chain("[x]", "[@, @, @, @, @, @, @, @, @]", 9), SettingCode.YAML_ALIASES_TOO_LARGE),
    "mappings": (chain("x", "{a: @, b: @, c: @}", 30), SettingCode.YAML_ALIASES_TOO_LARGE),
    "merge keys": (chain("{x: 1}", "{<<: [@, @, @]}", 25), SettingCode.YAML_ALIASES_TOO_LARGE),
    "keys": (chain("[x]", "{[@, @, @]: 1}", 25), SettingCode.YAML_ALIASES_TOO_LARGE),
    "long text": (chain("x" * 50_000, "[@, @, @, @, @]", 4), SettingCode.YAML_ALIASES_TOO_LARGE),
    "deep by alias": (chain("x", "[[[[@]]]]", 100), SettingCode.YAML_TOO_DEEP),
    "brackets": ("[" * 5000 + "]" * 5000, SettingCode.YAML_TOO_DEEP),
    "braces, unclosed": ("{a: " * 5000, SettingCode.YAML_TOO_DEEP),
    "dashes": ("\n" + "- " * 5000 + "x", SettingCode.YAML_TOO_DEEP),
    "endless": ("&a [*a]", SettingCode.YAML_ALIAS_IN_ITSELF),
    "endless merge": ("&a {<<: *a}", SettingCode.YAML_ALIAS_IN_ITSELF),
}


@pytest.mark.parametrize("kind", HOSTILE)
@pytest.mark.parametrize(
    "read", [lambda text: parse_yaml(Path("study.yaml"), f"title: {text}"), lambda text: assignments([f"title={text}"])]
)
def test_refused_quickly(kind, read):
    (text, code), started = HOSTILE[kind], time.process_time()
    with pytest.raises(InputError) as caught:
        read(text)
    assert codes(caught.value) == [code]
    assert time.process_time() - started < 5


def test_refused_in_little_memory():
    tracemalloc.start()
    try:
        with pytest.raises(InputError):
            parse_yaml(Path("study.yaml"), HOSTILE["lists"][0])
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("flag", ["--set", "--assume"])
@pytest.mark.parametrize("pair", ["a=" + "[" * 100, "a." * 5000 + "a=1"], ids=["value", "key"])
def test_on_the_command_line(flag, pair, reserve, study_file):
    done = reserve("fit", study_file().with_name("losses.csv"), flag, pair)
    assert (done.exit_code, says(done.stderr, SettingCode.YAML_TOO_DEEP)) == (2, True)


def test_faults_that_aliases_repeat_are_not_all_explained():
    plan = ", ".join(f"k{n}: 1" for n in range(100))
    text = f"defaults: &p {{{plan}}}\nsegments:\n" + "".join(f"  s{n}: *p\n" for n in range(100))
    with pytest.raises(InputError) as caught:
        parse_study(parse_yaml(Path("study.yaml"), text))
    assert len(caught.value.findings) <= 501
    assert caught.value.findings[-1].code is SettingCode.MORE_PROBLEMS_UNLISTED


def test_a_key_that_cannot_be_one_is_bad_input():
    with pytest.raises(InputError):
        parse_yaml(Path("study.yaml"), "title: {[{a: [1]}]: 2}")


def test_ordinary_aliases_are_read_and_edited():
    plan = {"picks": {str(12 * n): 1.1 for n in range(1, 41)}, "seed": 1}
    text = f"first: &plan {plan}\nmerged: {{<<: *plan, seed: 2}}\n" + "".join(f"s{n}: *plan\n" for n in range(800))
    source = parse_yaml(Path("study.yaml"), text)
    assert (source.values["s799"], source.values["merged"]) == (plan, plan | {"seed": 2})
    assert rewritten(source, source.values | {"title": "New"}).text == text + "title: New\n"
