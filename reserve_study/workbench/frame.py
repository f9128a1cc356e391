"""What stands around every page: the totals, the list of segments, and a segment's tabs."""

import math
from dataclasses import dataclass, replace
from typing import Any

from reserve_study.workbench.places import BOOK_PAGES, SEGMENT_PAGES, PagePlace, part_place, segment_place
from reserve_study.workbench.sheets import signed
from reserve_study.workbench.view import PageView
from reserving_core.distribution import Simulated
from tasks.document.formats import readable

RANGE = (0.05, 0.95)


@dataclass(frozen=True, slots=True)
class PageLink:
    title: str
    address: str
    current: bool = False
    figure: str = ""
    changed: bool = False


@dataclass(frozen=True, slots=True)
class ShownTotal:
    """`moved` is against the saved file."""

    title: str
    text: str
    moved: str = ""
    stale: bool = False
    id: str = ""


def _moved(view: PageView, amount: float) -> str:
    text = signed(amount, view.decimals) if math.isfinite(amount) else ""
    return "" if text == signed(0, view.decimals) else text


def _book_totals(view: PageView) -> list[ShownTotal]:
    """On each basis, since a change to the gross may leave the net as it was. The headline is last."""
    live, saved, title = view.state.now.live, view.state.saved.live, f"Total {view.reserve_word}"
    if live is None:
        return [ShownTotal(title, "–", id="total-unpaid")]
    structure, totals = live.book.structure, []
    for basis in structure.bases:
        moved = _moved(view, live.moved_from(saved or live, basis))
        totals.append(
            ShownTotal(basis.capitalize(), view.amount(live.total(basis)), moved, live.is_stale, f"total-{basis}")
        )
    title += f", {structure.headline}" if structure.names_basis else ""
    return [*totals[:-1], replace(totals[-1], title=title, id="total-unpaid")]


def _segment_totals(view: PageView) -> list[ShownTotal]:
    live, saved, segment, totals = view.live, view.state.saved.live, view.segment, []
    structure, stale = live.book.structure, bool(live.segments[segment].stale)
    for basis in structure.bases:
        now, title = live.reserve(segment, basis), basis.capitalize() if structure.bases[1:] else view.reserve_title
        moved = now - saved.reserve(segment, basis) if saved and saved.setting is live.setting else 0
        name = "segment-unpaid" if basis == structure.headline else f"segment-{basis}"
        totals.append(ShownTotal(title, view.amount(now), _moved(view, moved), stale, name))
    known = view.whole.headline.segments if view.whole else ()
    own = next((each for each in known if each.name == segment), None)
    if own is None or (isinstance(own.outcomes, Simulated) and not own.is_certain):
        ends = own.outcomes.quantile(RANGE).tolist() if own and isinstance(own.outcomes, Simulated) else []
        text = " to ".join(map(view.amount, ends)) or "–"
        basis_named = f"{structure.headline.capitalize()}, " if structure.bases[1:] else ""
        totals.append(
            ShownTotal(f"{basis_named}5th to 95th percentile", text, "", view.is_stale(segment), "segment-range")
        )
    return totals


def _segments(view: PageView) -> list[PageLink]:
    live, saved, place = view.live, view.state.saved.live, view.place
    return [
        PageLink(
            live.file.study.plan(name).title or readable(name),
            segment_place(live, name, place).address,
            current=bool(place.part and place.part.segment == name),
            figure=view.amount(live.reserve(name)),
            changed=bool(saved and saved.setting is live.setting and saved.segments[name] is not own),
        )
        for name, own in live.segments.items()
    ]


def _parts(view: PageView) -> list[PageLink]:
    live, place, structure = view.live, view.place, view.live.book.structure
    parts = {} if structure.is_simple else structure.segments[view.segment]
    return [
        PageLink(
            ", ".join(filter(None, (structure.components[part.component].title, part.basis))),
            part_place(live, name, place.page, place.measure).address,
            current=name == place.name,
            figure=view.amount(live.segments[view.segment].reserves[name]),
        )
        for name, part in parts.items()
    ]


def frame_of(view: PageView) -> dict[str, Any]:
    state, place, live = view.state, view.place, view.state.now.live
    pages = BOOK_PAGES if live else {key: BOOK_PAGES[key] for key in ("data", *(() if state.new else ("finish",)))}
    frame: dict[str, Any] = {
        "study": state.now.file.study if state.now.file else None,
        "heading": BOOK_PAGES.get(place.page, ""),
        "totals": _book_totals(view),
        "pages": [PageLink(title, f"/{page}", place == PagePlace(page)) for page, title in pages.items()],
        **dict.fromkeys(("segments", "pools", "tabs", "parts", "segment_totals"), ()),
    }
    if live is None:
        return frame
    pools = live.setting.pools
    frame["segments"] = _segments(view)
    frame["pools"] = [PageLink(each.title, part_place(live, n).address, n == place.name) for n, each in pools.items()]
    if place.is_pool:
        return frame | {"heading": f"{pools[place.name].title}: pooled pattern"}
    if place.part:
        frame["heading"] = live.file.study.plan(view.segment).title or readable(view.segment)
        frame["tabs"] = [PageLink(title, place.on(p).address, p == place.page) for p, title in SEGMENT_PAGES.items()]
        frame |= {"parts": _parts(view), "segment_totals": _segment_totals(view)}
    return frame
