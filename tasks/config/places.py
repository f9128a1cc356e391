"""Which block of a study file gives a part one of its settings."""

from collections.abc import Sequence
from typing import Any

from reserving_core.structure import Part, Structure
from schemas.explain import KeyPath

_SHORT_FORMS = ("a_priori", "selected_ratio")


def value_at(node: Any, path: Sequence[str | int]) -> Any:
    """None where the file has nothing."""
    for key in path:
        if isinstance(node, list) and isinstance(key, int) and key < len(node):
            node = node[key]
        elif isinstance(node, dict):
            node = node.get(key)
        else:
            return None
    return node


def _sets(node: Any, path: Sequence[str]) -> bool:
    """A null above the key sets it too, since it turns the inherited one off. So does a short form."""
    for key in path:
        if not isinstance(node, dict):
            return node is None or path[0] in _SHORT_FORMS
        if key not in node:
            return False
        node = node[key]
    return True


def blocks_of(part: Part, structure: Structure, *, amounts: bool = False) -> list[KeyPath]:
    """The blocks whose settings, or whose `amounts`, reach a part, the most particular first. It may be a group's."""
    component, basis = ("components", part.component), ("bases", part.basis or "net")
    if part.segment not in structure.segments:
        return [("groups", part.segment, *inner) for inner in ((*component, *basis), component, basis, ())]
    lead = structure.lead(part.segment)
    first = next(each for each in structure.segments[part.segment].values() if each.component == part.component)
    levels = {
        (*component, *basis): True,
        component: part == first,
        basis: part.component == lead.component,
        (): part == lead,
    }
    inners = [inner for inner, leads in levels.items() if leads or not amounts]
    return [(*outer, *inner) for inner in inners for outer in (("segments", part.segment), ("defaults",))]


def block_setting(values: dict[str, Any], blocks: Sequence[KeyPath], path: Sequence[str]) -> KeyPath | None:
    """The first of `blocks` that sets the key at `path`."""
    return next((each for each in blocks if isinstance(own := value_at(values, each), dict) and _sets(own, path)), None)
