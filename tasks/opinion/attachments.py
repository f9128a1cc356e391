"""The files that an opinion names: the actuary's words, and the firm's logo and templates."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path

from schemas.findings import FindingLog, bad_input
from schemas.opinion import Opinion
from tasks.config.study_file import StudyFile
from tasks.config.yaml_file import read_text
from tasks.render.branding import OVERRIDABLE, Branding, image_type
from tasks.render.markdown import has_image


@dataclass(frozen=True)
class Attachments:
    """`words` is Markdown by topic. `files` has every file that was read, by the name of its copy in the run."""

    words: Mapping[str, str] = field(default_factory=dict)
    house: Branding = field(default_factory=Branding)
    files: Mapping[str, bytes] = field(default_factory=dict)

    @classmethod
    def stored(cls, folder: Path) -> "Attachments":
        """The words alone, since a logo or a template changes no result."""
        return cls({path.stem.removeprefix("words-"): _words(path) for path in folder.glob("words-*.md")})


def _words(path: Path) -> str:
    text = read_text(path, "Write it, or take it out of opinion.words.")
    if "\0" in text:
        raise bad_input("it is not UTF-8 text. Save it as Markdown, in UTF-8.", path.name)
    if has_image(text):
        raise bad_input("it has an image, and the report takes only text and tables. Take the image out.", path.name)
    return re.sub(r"\r\n?", "\n", text).strip()


def _logo(path: Path, where: str) -> bytes:
    if not path.is_file():
        raise bad_input(f"there is no file {path}.", where)
    if not image_type(content := path.read_bytes()):
        raise bad_input(f"{path.name} is not a whole PNG, JPEG or SVG image.", where)
    return content


def _templates(folder: Path, where: str) -> dict[str, str]:
    names = sorted(path.name for path in folder.glob("*") if path.suffix in (".j2", ".css"))
    if not names:
        raise bad_input(f"{folder} has none of {', '.join(OVERRIDABLE)}.", where)
    for name in (each for each in names if each not in OVERRIDABLE):
        nearest = " or ".join(get_close_matches(name, OVERRIDABLE, n=1) or OVERRIDABLE)
        raise bad_input(f"{name} replaces no template, and would not be used. Did you mean {nearest}?", where)
    return {name: read_text(folder / name, "Check its permissions.") for name in names}


def read_attachments(file: StudyFile, settings: Opinion) -> Attachments:
    log, words, logo, templates = FindingLog(), dict[str, str](), b"", dict[str, str]()
    for topic, name in settings.words.items():
        with log.collecting():
            words[topic] = _words(file.folder / name)
    with log.collecting():
        logo = _logo(file.folder / settings.logo, file.where(("opinion", "logo"))) if settings.logo else b""
    if settings.templates:
        with log.collecting():
            templates = _templates(file.folder / settings.templates, file.where(("opinion", "templates")))
    log.stop_on_errors()
    files = {f"words-{topic}.md": text.encode() for topic, text in words.items()}
    files |= {f"template-{name}": text.encode() for name, text in templates.items()}
    files |= {f"logo{Path(settings.logo).suffix}": logo} if settings.logo else {}
    return Attachments(words, Branding(logo, templates), files)
