"""Which basis of reinsurance a caller asked for, and what to say of the one that is shown."""

from reserving_core.messages import format_list
from reserving_core.structure import Basis, Structure
from schemas.findings import bad_input
from tasks.document.formats import in_sentence
from tasks.study.codes import StudyCode


def checked_basis(structure: Structure, basis: Basis | None, where: str = "basis") -> Basis:
    """By default, the headline basis. Raises `InputError` for one that the data do not give."""
    if basis and basis not in structure.bases:
        raise bad_input(StudyCode.BASIS_NOT_IN_RUN(basis=basis, bases=structure.bases), where)
    return basis or structure.headline


def components_in_words(structure: Structure) -> str:
    """Such as `loss and DCC, less salvage and subrogation`."""
    added, recovered = (
        [in_sentence(each.title) for each in structure.components.values() if each.recovery is recovery]
        for recovery in (False, True)
    )
    return ", less ".join(format_list(titles, len(titles)) for titles in (added, recovered) if titles)


def subject_of(structure: Structure, basis: Basis) -> list[str]:
    """What a table of totals on a basis is of. A simple book that names no basis has nothing to say."""
    words = components_in_words(structure)
    components = [] if structure.is_simple else [words[0].upper() + words[1:]]
    return [*components, basis.capitalize()] if structure.names_basis else components


def basis_remarks(structure: Structure) -> list[str]:
    return [f"{each}." for each in subject_of(structure, structure.headline)]
