"""The files that an opinion names: the actuary's narrative, and the firm's logo and templates."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path

from schemas.findings import FindingLog, bad_input
from schemas.opinion import Opinion
from tasks.config.study_file import StudyFile
from tasks.config.yaml_file import read_text
from tasks.opinion.codes import OpinionCode
from tasks.render.branding import OVERRIDABLE, Branding, image_type
from tasks.render.markdown import has_image


@dataclass(frozen=True)
class Attachments:
    """`narrative` is Markdown by topic. `files` has every file that was read, by the name of its copy in the run."""

    narrative: Mapping[str, str] = field(default_factory=dict)
    branding: Branding = field(default_factory=Branding)
    files: Mapping[str, bytes] = field(default_factory=dict)

    @classmethod
    def stored(cls, folder: Path) -> "Attachments":
        """The narrative alone, since a logo or a template changes no result."""
        return cls({path.stem.removeprefix("words-"): _narrative(path) for path in folder.glob("words-*.md")})


def _narrative(path: Path) -> str:
    text = read_text(path, OpinionCode.WRITE_NARRATIVE())
    if "\0" in text:
        raise bad_input(OpinionCode.NARRATIVE_NOT_TEXT(), path.name)
    if has_image(text):
        raise bad_input(OpinionCode.NARRATIVE_HAS_IMAGE(), path.name)
    return re.sub(r"\r\n?", "\n", text).strip()


def _logo(path: Path, where: str) -> bytes:
    if not path.is_file():
        raise bad_input(OpinionCode.NO_LOGO_FILE(path=str(path)), where)
    if not image_type(content := path.read_bytes()):
        raise bad_input(OpinionCode.LOGO_NOT_IMAGE(name=path.name), where)
    return content


def _templates(folder: Path, where: str) -> dict[str, str]:
    names = sorted(path.name for path in folder.glob("*") if path.suffix in (".j2", ".css"))
    if not names:
        raise bad_input(OpinionCode.NO_TEMPLATES(folder=str(folder), names=OVERRIDABLE), where)
    for name in (each for each in names if each not in OVERRIDABLE):
        nearest = get_close_matches(name, OVERRIDABLE, n=1) or OVERRIDABLE
        raise bad_input(OpinionCode.UNKNOWN_TEMPLATE(name=name, nearest=nearest), where)
    return {name: read_text(folder / name, OpinionCode.TEMPLATE_PERMISSIONS()) for name in names}


def read_attachments(file: StudyFile, settings: Opinion) -> Attachments:
    log, narrative, logo, templates = FindingLog(), dict[str, str](), b"", dict[str, str]()
    for topic, name in settings.words.items():
        with log.collecting():
            narrative[topic] = _narrative(file.folder / name)
    with log.collecting():
        logo = _logo(file.folder / settings.logo, file.where(("opinion", "logo"))) if settings.logo else b""
    if settings.templates:
        with log.collecting():
            templates = _templates(file.folder / settings.templates, file.where(("opinion", "templates")))
    log.stop_on_errors()
    files = {f"words-{topic}.md": text.encode() for topic, text in narrative.items()}
    files |= {f"template-{name}": text.encode() for name, text in templates.items()}
    files |= {f"logo{Path(settings.logo).suffix}": logo} if settings.logo else {}
    return Attachments(narrative, Branding(logo, templates), files)
