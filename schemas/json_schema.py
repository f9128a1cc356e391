"""The study file as a JSON Schema, for editors. It allows what the loader does: short forms, and keys left empty."""

import json
from typing import Any, get_args

from pydantic.json_schema import GenerateJsonSchema
from pydantic_core.core_schema import DataclassSchema, ModelSchema

from reserving_core.selection.allocation import AllocationBase
from schemas.descriptions import describe_setting
from schemas.study import Study

Node = dict[str, Any]
FILE = "study.schema.json"
_NUMBER: Node = {"type": "number"}
_CONFIRMED: Node = {
    "type": "boolean",
    "default": True,
    "description": "`reserve roll` sets this to false on a judgment that it carries forward, until you confirm it.",
}


def _described(node: Node, kind: type) -> Node:
    for key, setting in node["properties"].items():
        setting["description"] = describe_setting(kind, key)
    return node


class _WithDescriptions(GenerateJsonSchema):
    def model_schema(self, schema: ModelSchema) -> Node:
        return _described(super().model_schema(schema), schema["cls"])

    def dataclass_schema(self, schema: DataclassSchema) -> Node:
        return _described(super().dataclass_schema(schema), schema["cls"])


def _or(node: Node, *others: Node) -> Node:
    annotations = {key: node[key] for key in ("description", "default") if key in node}
    rest = {key: each for key, each in node.items() if key not in annotations}
    return annotations | {"anyOf": [*(rest["anyOf"] if list(rest) == ["anyOf"] else [rest]), *others]}


def _lenient(node: Node) -> Node:
    """YAML reads the origin 2005 as a number, and an empty key takes its default."""
    node = {key: each for key, each in node.items() if key != "title"}
    if isinstance(node.get("default"), dict | list):
        del node["default"]
    if node.get("type") == "string" and not node.keys() & {"enum", "const", "format", "pattern"}:
        node["type"] = ["string", "number"]
    if "anyOf" in node:
        node["anyOf"] = [_lenient(each) for each in node["anyOf"]]
    if isinstance(node.get("items"), dict):
        node["items"] = _lenient(node["items"])
    if isinstance(node.get("additionalProperties"), dict):
        node["additionalProperties"] = _nullable(node["additionalProperties"])
    if "reason" in node.get("properties", ()):
        node["properties"] = node["properties"] | {"confirmed": _CONFIRMED}
    if "properties" in node:
        node["properties"] = {key: _nullable(each) for key, each in node["properties"].items()}
        node["additionalProperties"] = False
    return node


def _nullable(node: Node) -> Node:
    lenient = _lenient(node)
    return lenient if {"type": "null"} in lenient.get("anyOf", ()) else _or(lenient, {"type": "null"})


def study_schema() -> Node:
    """It checks keys, types and choices. Rules that span keys, or need the data, are left to `reserve check`."""
    raw = Study.model_json_schema(schema_generator=_WithDescriptions)
    kinds = {name: _lenient(each) for name, each in raw.pop("$defs").items()}
    plan, development = kinds["Plan"]["properties"], kinds["Development"]["properties"]
    plan["a_priori"] = _or(plan["a_priori"], _NUMBER)
    development["tail"] = _or(development["tail"], _NUMBER, kinds["Tail"]["properties"]["method"]["anyOf"][0])
    development["picks"] = _or(development["picks"], {"type": "object", "additionalProperties": _NUMBER})
    plan["selected_ratio"] = _or(plan["selected_ratio"], _NUMBER)
    plan["allocation"] = _or(plan["allocation"], {"enum": list(get_args(AllocationBase))})
    kinds["Group"] = _or(kinds["Group"], kinds["Group"]["properties"]["members"])
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "A reserve-study study file"}
    return head | _lenient(raw) | {"description": "The data, and every selection with its reason.", "$defs": kinds}


def schema_text() -> str:
    return json.dumps(study_schema(), indent=1) + "\n"
