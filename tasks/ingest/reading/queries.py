"""Tell a query from any other SQL. It guards against mistakes: the database's own rights are the guard against more."""

import re

from reserving_core.messages import Message
from tasks.ingest.file_codes import FileCode

_OPENINGS = ("select", "with", "values", "table", "from", "pivot", "unpivot")
_CHANGES = {"insert", "update", "delete", "merge", "into", "drop", "create", "alter", "truncate"}
_TRANSACT_SQL = {
    "exec", "execute", "commit", "grant", "revoke", "deny", "backup", "restore", "dbcc", "kill", "shutdown",
}  # fmt: skip
"""SQL Server needs no semicolon between statements, so these can follow a query."""
_STANDARD = r"""'[^']*'|"[^"]*"|--[^\n]*|/\*.*?\*/"""
_POSTGRES = rf"\be'(?:[^'\\]|\\.|'')*'|\$(?P<tag>\w*)\$.*?\$(?P=tag)\$|{_STANDARD}"
_MYSQL = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`[^`]*`|(?:--(?=\s)|\#)[^\n]*|/\*(?!m?!).*?\*/"""
_INERT = {
    "postgresql": _POSTGRES,
    "duckdb": _POSTGRES,
    "mysql": _MYSQL,
    "mariadb": _MYSQL,
    "sqlite": rf"\[[^\]]*\]|`[^`]*`|{_STANDARD}",
    "mssql": rf"\[(?:[^\]]|\]\])*\]|{_STANDARD}",
}
"""Comments, text and quoted names, in which any word may stand."""


def query_fault(sql: str, backend: str) -> Message | None:
    """Why this is not one query, if it is not.

    >>> query_fault("SELECT 'drop' FROM t; -- delete", "sqlite"), query_fault("DROP TABLE t", "sqlite").figures
    (None, {'word': 'DROP'})
    """
    pattern = rf"(?:{_INERT.get(backend, f'`[^`]*`|{_STANDARD}')})|(?P<token>[\w@$]+|\S)"
    tokens = [found["token"] or '""' for found in re.finditer(pattern, sql.lower(), re.DOTALL) if _counts(found)]
    while tokens[-1:] == [";"]:
        tokens.pop()
    while tokens[:1] == [";"]:
        tokens.pop(0)
    if (first := next((token for token in tokens if token != "("), "")) not in _OPENINGS:
        return FileCode.NOT_A_QUERY(word=first.upper())
    if ";" in tokens:
        return FileCode.SEVERAL_STATEMENTS()
    for before, token, after in zip(tokens, tokens[1:], [*tokens[2:], ""], strict=False):
        # After a point it is a name, and before a bracket a function, such as MySQL's truncate().
        changes = token in _CHANGES and after != "(" and before not in (".", "as")
        if changes or (backend == "mssql" and token in _TRANSACT_SQL):
            return FileCode.QUERY_CHANGES_DATA(word=token.upper())
    return None


def _counts(found: re.Match[str]) -> bool:
    """Whether it is anything but a comment."""
    return bool(found["token"]) or not found[0].startswith(("--", "/*", "#"))
