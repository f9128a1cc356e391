"""Limits on YAML, held while it is parsed: a few hundred bytes of aliases can stand for a billion values."""

from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.composer import Composer
from ruamel.yaml.events import AliasEvent
from ruamel.yaml.nodes import MappingNode, ScalarNode

from reserving_core.messages import Message
from schemas.codes import SettingCode

DEEPEST = 60
MOST_REPEATED = 200_000
"""Values that aliases and merge keys may stand for. A hundred characters of text count as one."""


class LimitPassed(Exception):
    def __init__(self, message: Message, line: int) -> None:
        super().__init__(message)
        self.message, self.line = message, line


class _BoundedComposer(Composer):
    """Measures each node as if its aliases were written out, without writing them out."""

    def __init__(self, loader: Any = None) -> None:
        super().__init__(loader)
        self.sizes: dict[Any, int] = {}
        self.heights: dict[Any, int] = {}
        self.level = self.repeated = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        event = self.parser.peek_event()
        line = event.start_mark.line + 1
        self._check_depth(1, line)
        self.level += 1
        node = super().compose_node(parent, index)
        self.level -= 1
        if not isinstance(event, AliasEvent):
            self._measure(node)
            return node
        if node not in self.sizes:
            raise LimitPassed(SettingCode.YAML_ALIAS_IN_ITSELF(anchor=event.anchor), line)
        self._check_depth(self.heights[node], line)
        self.repeated += self.sizes[node]
        if self.repeated > MOST_REPEATED:
            raise LimitPassed(SettingCode.YAML_ALIASES_TOO_LARGE(most=MOST_REPEATED), line)
        return node

    def _check_depth(self, below: int, line: int) -> None:
        if self.level + below > DEEPEST:
            raise LimitPassed(SettingCode.YAML_TOO_DEEP(most=DEEPEST), line)

    def _measure(self, node: Any) -> None:
        if isinstance(node, ScalarNode):
            self.sizes[node], self.heights[node] = 1 + len(node.value) // 100, 1
            return
        parts = [part for pair in node.value for part in pair] if isinstance(node, MappingNode) else node.value
        self.sizes[node] = 1 + sum(self.sizes[part] for part in parts)
        self.heights[node] = 1 + max((self.heights[part] for part in parts), default=0)


def load_bounded(text: str) -> Any:
    """Raises `LimitPassed`, or ruamel's own errors."""
    reader = YAML()
    reader.Composer = _BoundedComposer
    return reader.load(text)
