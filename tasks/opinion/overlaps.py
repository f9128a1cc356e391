"""Settings that would count again what the locked study already estimates."""

from collections.abc import Iterator

from reserving_core.messages import Message
from schemas.explain import KeyPath
from schemas.opinion import Opinion
from tasks.finance.component_names import mentions, names_only
from tasks.opinion.codes import OpinionCode
from tasks.opinion.components import by_component, holding
from tasks.opinion.sources import LockedStudy, key_path

Fault = tuple[KeyPath, Message]


def _held_kinds(locked: LockedStudy) -> dict[str, str]:
    """The title of the component that holds each kind of amount that could also be entered."""
    structure = locked.result.book.structure
    return {kind: structure.components[name].title for kind in ("dcc", "salvage") for name in holding(structure, kind)}


def _salvage_faults(settings: Opinion, locked: LockedStudy) -> Iterator[Fault]:
    if (salvage := settings.salvage) is None:
        return
    if "salvage" not in _held_kinds(locked):
        if salvage.data is None:
            yield ("opinion", "salvage"), OpinionCode.SALVAGE_NEEDS_DATA(side=locked.side)
        return
    entered, estimate = getattr(salvage, locked.side), -locked.salvage.total("unpaid")
    both = locked.salvage.terms and entered and entered.estimate is not None
    if salvage.data == "gross":
        yield ("opinion", "salvage", "data"), OpinionCode.SALVAGE_TWICE()
    elif both and abs(entered.estimate - estimate) > settings.tolerance:
        problem = OpinionCode.SALVAGE_DIFFERS(side=locked.side, entered=entered.estimate, estimate=estimate)
        yield ("opinion", "salvage", locked.side, "estimate"), problem


def overlap_faults(settings: Opinion, locked: LockedStudy) -> Iterator[Fault]:
    yield from _salvage_faults(settings, locked)
    for name in holding(locked.result.book.structure, "ulae"):
        yield key_path(locked.source.home), OpinionCode.ULAE_COMPONENT(component=name)
    for place, item in enumerate(settings.other):
        for title in (title for kind, title in _held_kinds(locked).items() if names_only(item.title, kind)):
            yield ("opinion", "other", place), OpinionCode.OTHER_IN_STUDY(title=item.title, component=title)
    for each in locked.segments:
        if each.name in locked.settings.defence_segments and len(by_component([each])) > 1:
            where = key_path(locked.source.home, "defence_segments")
            yield where, OpinionCode.DEFENCE_HAS_COMPONENTS(segment=each.name)


def possible_overlaps(settings: Opinion, locked: LockedStudy) -> list[Message]:
    """Such as `DCC on asbestos claims`, which the triangles may well leave out."""
    held, components = _held_kinds(locked), locked.result.book.structure.components.values()
    pairs = [(item.title, held[kind]) for item in settings.other for kind in held if mentions(item.title, kind)]
    if settings.salvage and settings.salvage.data == "gross":
        pairs += [("Salvage and subrogation", each.title) for each in components if each.recovery]
    return [OpinionCode.OTHER_MAY_OVERLAP(title=title, component=component) for title, component in pairs]
