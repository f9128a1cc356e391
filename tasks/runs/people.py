"""Who prepared or reviewed a run. A name is taken as it is given, and nothing authenticates it."""

import getpass
import os
from typing import Literal

from pydantic import BaseModel, ConfigDict

USER_VARIABLE = "RESERVE_USER"


class Person(BaseModel):
    """`source` says where the `name` came from. `login` is the account in use, whatever name was given."""

    model_config = ConfigDict(frozen=True)

    name: str
    source: Literal["option", "environment", "login"]
    login: str = ""

    def is_named_as(self, other: "Person | None") -> bool:
        return other is not None and self.name.casefold() == other.name.casefold()

    def shares_login(self, other: "Person | None") -> bool:
        return other is not None and bool(self.login) and self.login.casefold() == other.login.casefold()


def _login() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):  # A container's user may have no name.
        return ""


def printable(text: str) -> str:
    """On one line, and with nothing that a terminal would act on or a file could not hold."""
    return "".join(each for each in " ".join(text.split()) if each.isprintable())


def current_person(name: str | None = None) -> Person | None:
    """By the name given, or else the environment's, or else the login's. None if there is none of them."""
    login = printable(_login())
    if given := printable(name or ""):
        return Person(name=given, source="option", login=login)
    if given := printable(os.environ.get(USER_VARIABLE, "")):
        return Person(name=given, source="environment", login=login)
    return Person(name=login, source="login", login=login) if login else None
