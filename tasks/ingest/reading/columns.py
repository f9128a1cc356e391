"""The roles that a column can have, and the columns that settings name."""

from collections.abc import Sequence
from difflib import get_close_matches
from typing import get_args

from reserving_core.experience import ORIGIN_MEASURES
from schemas.codes import SettingCode
from schemas.data import Measure
from tasks.ingest.codes import DataCode
from tasks.ingest.reading import headers
from tasks.ingest.reading.context import AMBIGUOUS_INCURRED, AMOUNT_OR_COUNT, TableContext

Roles = dict[str, list[int]]
"""For each role, the places of its columns. Several amounts are added, and several segment names are joined."""
AMOUNT_ROLES = (*get_args(Measure), AMBIGUOUS_INCURRED, AMOUNT_OR_COUNT, "amount")
LOSS_ROLES = tuple(role for role in AMOUNT_ROLES if role not in ORIGIN_MEASURES)
CLAIM_ROLES = ("claim", "occurrence", "status", "large", "catastrophe")


def find_header(name: str, header: Sequence[str], context: TableContext) -> int:
    """The place of a column that a setting names, whatever its case and spacing."""
    alike = [place for place, cell in enumerate(header) if headers.words(cell) == headers.words(name)]
    places = [place for place in alike if header[place] == name] or alike
    if len(places) > 1:
        raise context.bad_input(DataCode.REPEATED_HEADER(column=name))
    if not places:
        nearest = get_close_matches(name, header, n=1)
        listed = DataCode.COLUMNS_IN_TABLE(columns=[*filter(None, header)])
        hint = SettingCode.DID_YOU_MEAN(nearest=nearest[0]) if nearest else listed
        raise context.bad_input(DataCode.UNKNOWN_COLUMN(column=name, hint=hint))
    return places[0]


def given_roles(header: Sequence[str], context: TableContext) -> Roles:
    """The roles that `columns` sets for this table. One with no column is to be left unread."""
    return {
        role: [find_header(name, header, context) for name in names]
        for role, names in context.source.columns.items()
        if not _of_another_table(role, names, header, context)
    }


def _of_another_table(role: str, names: Sequence[str], header: Sequence[str], context: TableContext) -> bool:
    """A setting for the sheet of losses is no fault in the sheet of premium, unless that has such amounts too."""
    named, own = set(map(headers.words, names)), set(map(headers.words, header))
    alike = {role, AMBIGUOUS_INCURRED} if role in ("reported", "incurred") else {role}
    rival = role in AMOUNT_ROLES and any((headers.key_of(cell) or headers.measure_of(cell)) in alike for cell in header)
    return bool(named) and named <= context.file_headers - own and not rival
