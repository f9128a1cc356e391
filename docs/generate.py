"""Writes the manual's reference pages from the commands' help and the study file's schema. Run it with `make docs`."""

import inspect
import json
import re
from collections.abc import Iterator
from enum import EnumType
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import typer

from reserve_study.cli.app import app
from schemas.json_schema import Node, study_schema
from schemas.study import Study

NOTICE = "<!-- Written by docs/generate.py. Change the {source}, and run `make docs`. -->"

COMMANDS_INTRODUCTION = """\
# Commands

This page lists every command and option. `reserve COMMAND --help` prints the same text in the terminal.

Results go to standard output. Progress, warnings and notes on how the data were read go to standard error. The exit
status is 0 for success, 2 for bad input and 1 for any other failure. With bad input, a command lists each problem with
its file, row, column and remedy, and writes nothing."""

KEYS_INTRODUCTION = """\
# Keys of the study file

This page lists every key. [The study file](study-file.md) explains the rules that they share, and
[Make selections](selections.md) has examples.

A heading gives the path to a block, with dots between the levels. A word in capitals, such as `NAME` or `MEASURE`,
stands for a key that you choose. Every block that takes a `reason` also takes `confirmed: false`, which marks it as
[not yet confirmed](next-valuation.md#4-confirm-the-judgments). The default is what a key means when you leave it out.
`reserve init` writes [other values](defaults.md) for some keys."""

SCALARS = {"string": "Text", "number": "Number", "integer": "Whole number", "boolean": "`true` or `false`"}
PLURALS = {"Text": "names", "Number": "numbers", "Whole number": "whole numbers", "Date": "dates"}
BOUNDS = {"minimum": "at least", "exclusiveMinimum": "above", "maximum": "at most", "exclusiveMaximum": "below"}


def anchor(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")


def table(heads: list[str], rows: list[list[str]]) -> str:
    lines = [" | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in row) for row in (heads, *rows)]
    return "\n".join([f"| {lines[0]} |", "|---" * len(heads) + "|", *(f"| {line} |" for line in lines[1:])])


def commands(group: Any = typer.main.get_command(app), name: str = "reserve") -> Iterator[tuple[str, Any]]:
    yield name, group
    for key, command in getattr(group, "commands", {}).items():
        if not command.hidden:
            yield from commands(command, f"{name} {key}")


def _choices(annotation: Any) -> list[str]:
    if isinstance(annotation, EnumType):
        return [each.value for each in annotation]
    return list(get_args(annotation)) if get_origin(annotation) is Literal else []


def _parameter_row(parameter: Any) -> list[str]:
    choices = _choices(parameter.type_descriptor.annotation)
    meaning = " ".join([parameter.help or "", f"One of {_alternatives(choices)}." if choices else ""])
    if parameter.param_type_name == "argument":
        name = f"`{parameter.name.upper()}`"
    elif parameter.is_flag:
        name = ", ".join(f"`{each}`" for each in (*parameter.opts, *parameter.secondary_opts))
        return [name, meaning, f"`{parameter.opts[0]}`" if parameter.default else ""]
    else:
        name = f"`{parameter.opts[0]} {parameter.metavar or 'VALUE'}`"
    if parameter.required:
        return [name, meaning, "Required"]
    default = getattr(parameter.default, "value", parameter.default)
    return [name, meaning, "" if default in (None, "", (), []) else f"`{default}`"]


def _command_section(name: str, command: Any) -> list[str]:
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    usage = [name, *(each.name.upper() if each.required else f"[{each.name.upper()}]" for each in arguments)]
    usage += ["[OPTIONS]"] if len(arguments) < len(command.params) else []
    usage += ["COMMAND"] if hasattr(command, "commands") else []
    rows = [_parameter_row(each) for each in command.params if not each.hidden]
    section = [f"## `{name}`", f"    {' '.join(usage)}", inspect.cleandoc(command.help)]
    return [*section, table(["Argument or option", "Meaning", "Default"], rows)] if rows else section


def commands_page() -> str:
    contents = [
        [f"[`{name}`](#{anchor(name)})", inspect.cleandoc(command.help).split("\n\n")[0]]
        for name, command in commands()
        if name.count(" ") == 1
    ]
    sections = [part for name, command in commands() for part in _command_section(name, command)]
    opening = [NOTICE.format(source="command's help"), COMMANDS_INTRODUCTION, table(["Command", "Purpose"], contents)]
    return "\n\n".join([*opening, *sections]) + "\n"


def _alternatives(values: Any) -> str:
    *first, last = (f"`{each}`" for each in values)
    return f"{', '.join(first)} or {last}" if first else last


def _forms(node: Node) -> list[Node]:
    """The forms that a value may take, apart from being left empty."""
    if "anyOf" in node:
        return [form for each in node["anyOf"] for form in _forms(each)]
    return [] if node.get("type") == "null" else [node]


class KeysPage:
    """Each kind of block is listed once, under the shortest path that reaches it."""

    def __init__(self) -> None:
        self.schema = study_schema()
        self.defaults = Study.model_json_schema()["$defs"]  # The editors' schema drops defaults that are lists.
        self.paths: dict[str, str] = {}
        waiting = [("", self.schema)]
        for path, block in waiting:
            # A segment can hold every key that `defaults` can, and some more, so it names the block.
            for key, node in sorted(block["properties"].items(), key=lambda item: item[0] == "defaults"):
                for kind, place in self._blocks_in(node, f"{path}.{key}".lstrip(".")):
                    if kind not in self.paths:
                        self.paths[kind] = place
                        waiting.append((place, self._block(kind)))

    def _block(self, kind: str) -> Node:
        return _forms(self.schema["$defs"][kind])[0]

    def _blocks_in(self, node: Node, path: str) -> Iterator[tuple[str, str]]:
        for form in _forms(node):
            if "$ref" in form:
                yield form["$ref"].split("/")[-1], path
            elif "items" in form:
                yield from self._blocks_in(form["items"], path)
            elif isinstance(form.get("additionalProperties"), dict):
                name = "MEASURE" if "paid" in form.get("propertyNames", {}).get("enum", ()) else "NAME"
                yield from self._blocks_in(form["additionalProperties"], f"{path}.{name}")

    def _type(self, node: Node) -> str:
        first, *others = dict.fromkeys(self._form(each) for each in _forms(node))
        return "; or ".join([first, *(_in_sentence(each) for each in others)])

    def _form(self, form: Node) -> str:
        if "$ref" in form:
            return f"[Block](#{anchor(self.paths[form['$ref'].split('/')[-1]])})"
        if "enum" in form or "const" in form:
            return _alternatives(form.get("enum") or [form["const"]])
        if form.get("format") == "date":
            return "Date"
        if "prefixItems" in form:
            return f"List of {len(form['prefixItems'])} {self._plural(form['prefixItems'][0])}"
        if "items" in form:
            return f"List of {self._plural(form['items'])}"
        if form.get("type") == "object":
            keys, values = form.get("propertyNames", {}).get("enum"), form["additionalProperties"]
            source = f" from {_alternatives(keys)}" if keys else ""
            return f"Mapping{source} to {self._plural(values)}" if isinstance(values, dict) else "Mapping"
        bounds = [f"{words} {form[key]:,}" for key, words in BOUNDS.items() if key in form]
        return ", ".join([SCALARS["string" if isinstance(form["type"], list) else form["type"]], *bounds])

    def _plural(self, node: Node) -> str:
        forms = dict.fromkeys(self._form(each) for each in _forms(node))
        plurals = (PLURALS.get(each, re.sub(r"^(\[?)(Block|List|Mapping)", r"\1\2s", each)) for each in forms)
        return " or ".join(_in_sentence(each) for each in plurals)

    def _row(self, kind: str, block: Node, key: str) -> list[str]:
        node = block["properties"][key]
        default = self.defaults.get(kind, block)["properties"][key].get("default")
        if key in block.get("required", ()):
            shown = "Required"
        elif any(self._blocks_in(node, key)) or default in (None, "", [], {}):
            shown = ""
        else:
            shown = "`" + json.dumps(default).replace('"', "") + "`"
        return [f"`{key}`", self._type(node), shown, node["description"]]

    def _rows(self, kind: str, block: Node) -> list[list[str]]:
        keys = sorted(block["properties"], key=lambda key: key == "reason")
        return [self._row(kind, block, key) for key in keys if key != "confirmed"]

    def text(self) -> str:
        order, heads = list(self.schema["properties"]), ["Key", "Type", "Default", "Meaning"]
        parts = [NOTICE.format(source="key's description"), KEYS_INTRODUCTION, "## The top level"]
        parts.append(table(heads, self._rows("Study", self.schema)))
        listed: dict[str, list[list[str]]] = {}
        for kind, path in sorted(self.paths.items(), key=lambda item: (order.index(item[1].split(".")[0]), item[1])):
            rows = self._rows(kind, self._block(kind))
            parts.append(f"{'###' if '.' in path.removesuffix('.NAME') else '##'} `{path}`")
            if same := next((each for each, others in listed.items() if all(row in others for row in rows)), None):
                parts.append(
                    f"It takes these keys of [`{same}`](#{anchor(same)}): {', '.join(row[0] for row in rows)}."
                )
            else:
                parts.append(table(heads, listed.setdefault(path, rows)))
        return "\n\n".join(parts) + "\n"


def _in_sentence(words: str) -> str:
    return re.sub(r"^\[?[A-Z]", lambda found: found[0].lower(), words)


def pages() -> dict[Path, str]:
    folder = Path(__file__).parent
    return {folder / "commands.md": commands_page(), folder / "keys.md": KeysPage().text()}


if __name__ == "__main__":
    for page, text in pages().items():
        page.write_text(text, "utf-8", newline="\n")
