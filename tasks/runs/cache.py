"""Results that a draft may use again. They hold loss data, and so are kept beside the study."""

import hmac
import os
import pickle
import secrets
import weakref
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

from platformdirs import user_cache_path

from reserving_core.messages import Message
from reserving_core.registry.plugins import own_versions
from tasks.runs.cache_codes import CacheCode
from tasks.runs.fingerprint import Fingerprints, code_hash

CACHE = ".reserve-cache"
LEAST_ROOM = 100 * 2**20
"""Bytes. The cache may grow to this, or to twice what the study needs if that is more."""
_SEAL = 32
Result = TypeVar("Result")


def _private_file(path: Path, content: bytes) -> None:
    """Written aside and moved into place, so that a reader never sees half of it."""
    aside = path.with_name(f"{secrets.token_hex(8)}.part")
    try:
        with open(aside, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(content)
        aside.replace(path)
    finally:
        aside.unlink(missing_ok=True)


class Cache:
    """An entry's key is a fingerprint of its inputs and the code, so a stale one is never asked for.

    Each is sealed with a secret that only this user has. One that is damaged, or that came with someone else's folder,
    is passed over without being opened. `warnings` say why nothing could be kept.
    """

    def __init__(self, home: Path) -> None:
        self.folder, self.warnings = home / CACHE, list[Message]()
        self._made_from: dict[int, str] = {}
        self._used, self._room = set[str](), LEAST_ROOM
        code_hash()  # Now, while the files on disk are still the code that is running.

    def entries(self, work: Callable[..., Any], items: Sequence[Any]) -> Sequence["CacheEntry | None"]:
        """For `work` on each item. An item may have `stand_ins`, whose results would serve for it too."""
        if own_versions():  # A user's own method may have changed unseen.
            return [None] * len(items)
        hashes, entries = Fingerprints(self._made_from), []
        for item in items:
            key = hashes.of(work, item)
            others = (hashes.of(work, each) for each in getattr(item, "stand_ins", list)())
            entries.append(CacheEntry(self, key, next(filter(self.has, chain([key], others)), None)))
        return entries

    @cached_property
    def _secret(self) -> bytes:
        path = user_cache_path("reserve-study") / "cache-seal"
        try:
            if not path.is_file() or path.stat().st_size != _SEAL:
                path.parent.mkdir(parents=True, exist_ok=True)
                _private_file(path, secrets.token_bytes(_SEAL))
            return path.read_bytes()
        except OSError as error:
            self._failed(path.parent, error)
            return secrets.token_bytes(_SEAL)

    def _seal(self, key: str, packed: bytes | memoryview) -> bytes:
        return hmac.digest(self._secret + key.encode(), packed, "sha256")

    def _failed(self, place: Path, error: OSError) -> None:
        self.warnings = self.warnings or [CacheCode.CACHE_NOT_KEPT(folder=str(place), problem=error.strerror or error)]

    def has(self, key: str) -> bool:
        """Whether `load` is worth trying."""
        return os.path.isfile(self.folder / key)  # noqa: PTH113  Unlike Path's, it is false where access is denied.

    def load(self, key: str) -> Any:
        """None unless the entry is there, and whole."""
        try:
            content = memoryview((self.folder / key).read_bytes())
        except OSError:
            return None
        if not hmac.compare_digest(content[:_SEAL], self._seal(key, content[_SEAL:])):
            return None
        return self._noted(key, pickle.loads(content[_SEAL:]))

    def save(self, key: str, value: object) -> None:
        packed = pickle.dumps(self._noted(key, value), protocol=5)  # This protocol keeps arrays read-only.
        try:
            if not self.folder.is_dir():
                self.folder.mkdir(0o700, exist_ok=True)
                (self.folder / ".gitignore").write_text("*\n", "utf-8")
            _private_file(self.folder / key, self._seal(key, packed) + packed)
        except OSError as error:
            self._failed(self.folder, error)

    def _noted(self, key: str, value: Any) -> Any:
        """While a result lives, its key stands for it in the keys of later steps."""
        self._used.add(key)
        with suppress(TypeError):  # Such as bytes, which are quick to hash anyway.
            weakref.finalize(value, self._made_from.pop, id(value), None).atexit = False
            self._made_from[id(value)] = key
        return value

    def tidy(self) -> None:
        """Remove the oldest entries that have not been used lately, until the rest fit."""
        used, self._used = self._used, set()
        with suppress(OSError):  # Another draft may be tidying too. The next one looks again.
            entries = {each: each.stat() for each in self.folder.glob("[!.]*")}
            self._room = max(self._room, 2 * sum(each.st_size for path, each in entries.items() if path.name in used))
            excess = sum(each.st_size for each in entries.values()) - self._room
            for path in sorted(entries, key=lambda path: (path.name in used, entries[path].st_mtime)):
                if excess > 0:
                    path.unlink()
                    excess -= entries[path].st_size


@dataclass(frozen=True)
class CacheEntry:
    """The place of one result. `found` is the key of a file that should hold it."""

    cache: Cache
    key: str
    found: str | None

    def keep(self, result: object) -> None:
        if result is not None:
            self.cache.save(self.key, result)

    def result(self, work_out: Callable[[], Result]) -> Result:
        result: Result | None = self.cache.load(self.found) if self.found else None
        if result is None:
            self.keep(result := work_out())
        return result
