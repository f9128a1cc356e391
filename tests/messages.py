"""Find messages by their codes and figures, so that no test depends on their wording."""

import pkgutil
import re
from importlib import import_module
from string import Formatter

import pytest

from reserving_core.findings import InputError
from reserving_core.messages import Code, Message, _Wording


def messages(source):
    """Every message in an error, a finding, a message or a list of them, with those nested in their figures."""
    if isinstance(source, Message):
        return [source, *messages(list(source.figures.values()))]
    if isinstance(source, list | tuple):
        return [message for each in source for message in messages(each)]
    for attribute in ("refusal", "findings", "message"):
        if hasattr(source, attribute):
            return messages(getattr(source, attribute))
    return []


def codes(source):
    return [each.code for each in messages(source)]


def figures(source, code):
    """Those of the first message with this code, which must be there."""
    found = [each.figures for each in messages(source) if each.code is code]
    assert found, f"no {code} among {[str(each) for each in codes(source)]}"
    return found[0]


def says(text, code, /, **known):
    """Whether printed text has this code's sentence, with these figures and any others."""
    parts = []
    for words, name, spec, _ in Formatter().parse(code.template):
        parts.append(re.escape(words))
        if name:
            parts.append(re.escape(_Wording().format_field(known.pop(name), spec)) if name in known else ".*?")
    assert not known, f"{code} has no figure {list(known)}"
    return re.search("".join(parts), text, re.DOTALL | re.IGNORECASE) is not None


def every_code():
    for package in ("reserving_core", "schemas", "tasks", "flows", "reserve_study"):
        for module in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
            if module.name.endswith("codes"):
                import_module(module.name)
    return [code for kind in Code.__subclasses__() if not kind.__module__.startswith("tests") for code in kind]


def reworded(code):
    """A template with the same fields and none of the same words."""
    fields = (f"{{{name}:{spec}}}" for _, name, spec, _ in Formatter().parse(code.template) if name)
    return f"<{' '.join([str(code)[::-1], *fields])}>"


def refused(call, *arguments, **keywords):
    """The place and the code of the first finding with which a call is refused."""
    with pytest.raises(InputError) as raised:
        call(*arguments, **keywords)
    return raised.value.findings[0].where, raised.value.findings[0].code
