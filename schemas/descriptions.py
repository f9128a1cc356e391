"""The description of a setting, which is the docstring under its field.

pydantic can read those itself, but it would parse the source for every command, and not only when one is shown.
"""

import ast
import inspect
import sys
from functools import cache
from itertools import pairwise

from pydantic import BaseModel

_SHARED = {"reason": "The reason for this judgment, which the report prints."}


@cache
def _field_docstrings(module: str) -> dict[tuple[str, str], str]:
    """By class and field."""
    found = {}
    for kind in ast.parse(inspect.getsource(sys.modules[module])).body:
        if isinstance(kind, ast.ClassDef):
            for statements in pairwise(kind.body):
                match statements:
                    case ast.AnnAssign(target=ast.Name(id=key)), ast.Expr(value=ast.Constant(value=str(text))):
                        found[kind.name, key] = " ".join(text.split())
    return found


def describe_setting(kind: type, key: str) -> str:
    """For the field `key` of a settings class, or of one that it inherits from."""
    owners = (each for each in kind.__mro__ if each not in (BaseModel, object))
    texts = (_field_docstrings(each.__module__).get((each.__name__, key)) for each in owners)
    return next(filter(None, texts), _SHARED.get(key, ""))
