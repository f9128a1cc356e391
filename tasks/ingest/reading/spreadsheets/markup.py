"""Stream the XML inside a zipped workbook, in memory that does not grow with its length."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from xml.parsers import expat
from zipfile import ZipFile

Attributes = dict[str, str]


class Handler:
    """Receives tags without their prefixes, which differ between programs. `text` gathers while it is a list."""

    text: list[str] | None = None

    def start(self, tag: str, attributes: Attributes) -> None:
        """An element begins."""

    def end(self, tag: str) -> None:
        """An element ends."""

    def parse(self, chunks: Iterable[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = lambda tag, attributes: self.start(local_name(tag), attributes)
        parser.EndElementHandler = lambda tag: self.end(local_name(tag))
        parser.CharacterDataHandler = self._characters
        parser.EntityDeclHandler = _refuse_entity
        for chunk in chunks:
            parser.Parse(chunk)
        parser.Parse(b"", True)

    def _characters(self, text: str) -> None:
        if self.text is not None:
            self.text.append(text)


def _refuse_entity(*_: object) -> None:
    raise expat.ExpatError("it declares XML entities")


@lru_cache(maxsize=1024)
def local_name(name: str) -> str:
    return name.rpartition(":")[2]


def without_prefixes(attributes: Attributes) -> Attributes:
    return {local_name(name): value for name, value in attributes.items()}


def chunks_of(archive: ZipFile, part: str) -> Iterator[bytes]:
    with archive.open(part) as file:
        yield from iter(lambda: file.read(2**20), b"")
