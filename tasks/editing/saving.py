"""Replace a study file in one step, in the encoding that it had."""

import codecs
import os
import shutil
import tempfile
from pathlib import Path

from schemas.findings import bad_input
from tasks.config.yaml_file import YamlFile, load_yaml
from tasks.runs.folder import check_destination

_MARKS = {codecs.BOM_UTF8: "utf-8", codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be", b"": "utf-8"}


def save_study(old: YamlFile, text: str) -> None:
    path = old.path.resolve()
    check_destination(path.parent)
    if not os.access(path, os.W_OK):
        raise bad_input("it is read-only, so the picks were not written.", str(old.path))
    if load_yaml(path).text != old.text:
        raise bad_input("it was changed while the picks were being read. Run the command again.", str(old.path))
    mark = next(filter(path.read_bytes().startswith, _MARKS))
    handle, name = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(mark + text.encode(_MARKS[mark]))
            file.flush()
            os.fsync(file.fileno())
        shutil.copymode(path, name)
        Path(name).replace(path)
    finally:
        Path(name).unlink(missing_ok=True)
