"""The shape of a book: its segments, their components, and the bases of reinsurance that they are on."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

Basis = Literal["gross", "ceded", "net"]
BASES: tuple[Basis, ...] = ("gross", "ceded", "net")
LOSS = "loss"
_FROM_THE_OTHERS: Mapping[Basis, Mapping[Basis, int]] = {
    "gross": {"net": 1, "ceded": 1},
    "ceded": {"gross": 1, "net": -1},
    "net": {"gross": 1, "ceded": -1},
}


@dataclass(frozen=True)
class Component:
    """A component of the cost of claims, such as loss, DCC or salvage."""

    title: str = ""
    """The component's name in the report."""
    recovery: bool = False
    """Whether the component reduces the cost. A recovery is analysed as a positive amount, and is subtracted in
    totals."""
    of: tuple[str, ...] = ()
    """Other components that this one combines and replaces, so that they are reserved together, as in `[loss, dcc]`."""

    @property
    def sign(self) -> int:
        return -1 if self.recovery else 1


STANDARD_COMPONENTS = {
    LOSS: Component("Loss"),
    "dcc": Component("DCC"),
    "salvage": Component("Salvage and subrogation", recovery=True),
}


@dataclass(frozen=True)
class Part:
    """One component of one segment on one basis: what a set of triangles is of. The data may name no basis."""

    segment: str
    component: str = LOSS
    basis: Basis | None = None

    @property
    def full_name(self) -> str:
        return " / ".join(filter(None, (self.segment, self.component, self.basis)))


def describe(component: str, basis: str | None) -> str:
    """For a sentence, such as `ceded loss`."""
    return " ".join(filter(None, (basis, component.replace("_", " "))))


def basis_signs(wanted: Basis, given: Collection[Basis]) -> dict[Basis, int] | None:
    """How amounts on one basis are made from those `given`, or None if they cannot be. Gross alone is not ceded.

    >>> basis_signs("net", ["gross", "ceded"]), basis_signs("net", ["gross"]), basis_signs("gross", ["net"])
    ({'gross': 1, 'ceded': -1}, {'gross': 1}, None)
    """
    if wanted in given:
        return {wanted: 1}
    signs = {basis: sign for basis, sign in _FROM_THE_OTHERS[wanted].items() if basis in given}
    if len(signs) == 2:
        return signs
    if "gross" in given:
        return signs if wanted == "net" else {}
    return None


@dataclass(frozen=True)
class Structure:
    """`parts` is by the name under which each is analysed. Within a segment, its lead part comes first.

    A simple book has one part for each segment, under the segment's own name.
    """

    parts: Mapping[str, Part]
    components: Mapping[str, Component] = field(default_factory=lambda: {LOSS: STANDARD_COMPONENTS[LOSS]})

    @classmethod
    def of(cls, parts: Iterable[Part], components: Mapping[str, Component]) -> "Structure":
        listed = list(parts)
        simple = len({(each.component, each.basis) for each in listed}) == 1 and listed[0].component == LOSS
        used = {each.component: components[each.component] for each in listed}
        return cls({each.segment if simple else each.full_name: each for each in listed}, used)

    @cached_property
    def is_simple(self) -> bool:
        return all(name == part.segment for name, part in self.parts.items())

    @cached_property
    def segments(self) -> dict[str, dict[str, Part]]:
        """Each segment's parts, by name."""
        grouped: dict[str, dict[str, Part]] = {}
        for name, part in self.parts.items():
            grouped.setdefault(part.segment, {})[name] = part
        return grouped

    @cached_property
    def estimated_bases(self) -> tuple[Basis, ...]:
        """The one or two that are analysed. Data that name no basis are taken as net."""
        return tuple(dict.fromkeys(part.basis or "net" for part in self.parts.values()))

    @property
    def bases(self) -> tuple[Basis, ...]:
        """Those that can be reported. Any two give the third."""
        return BASES if len(self.estimated_bases) > 1 else self.estimated_bases

    @property
    def derived_basis(self) -> Basis | None:
        """Of three, the one on which the lead component is not estimated."""
        segment = next(iter(self.segments))
        own = [part.basis for part in self.segments[segment].values() if part.component == self.lead(segment).component]
        return next(each for each in BASES if each not in own) if len(self.bases) > 1 else None

    @property
    def headline(self) -> Basis:
        return self.bases[-1]

    @property
    def names_basis(self) -> bool:
        """Whether the data say what they are on, so that a report may."""
        return any(part.basis for part in self.parts.values())

    def lead(self, segment: str) -> Part:
        """The part that takes the segment's own a priori and overrides: its loss, on the first basis."""
        return next(iter(self.segments[segment].values()))

    def component_signs(self, segment: str, component: str, basis: Basis) -> dict[str, int]:
        """The parts, by name, that make one component on a basis. A recovery is still positive here."""
        own = self.segments[segment].items()
        names = {part.basis or "net": name for name, part in own if part.component == component}
        return {names[each]: sign for each, sign in (basis_signs(basis, list(names)) or {}).items()}

    def part_on(self, segment: str, component: str, basis: Basis | None) -> str | None:
        """The one part, if any, that holds a component on a basis. One that is not ceded has its gross for its net."""
        signs = self.component_signs(segment, component, basis or "net")
        return next(iter(signs)) if len(signs) == 1 else None

    def signs(self, segment: str, basis: Basis) -> dict[str, int]:
        """The parts, by name, that add up to a segment on a basis, each with its sign."""
        return {
            name: sign * self.components[component].sign
            for component in dict.fromkeys(part.component for part in self.segments[segment].values())
            for name, sign in self.component_signs(segment, component, basis).items()
        }

    def premium_signs(self, segment: str, basis: Basis) -> dict[str, int]:
        """Every part holds the premium of its basis, and only the lead component's counts in a total."""
        return self.component_signs(segment, self.lead(segment).component, basis)

    def key_path(self, name: str) -> tuple[str, ...]:
        """Where, under its segment in a study file, a part has settings that no other inherits."""
        part = self.parts[name]
        component = () if self.is_simple else ("components", part.component)
        return (*component, "bases", part.basis) if part.basis and len(self.bases) > 1 else component

    def title(self, name: str, segment_title: str) -> str:
        """Such as `Auto (DCC, gross)`."""
        if self.is_simple:
            return segment_title
        part = self.parts[name]
        return f"{segment_title} ({', '.join(filter(None, (self.components[part.component].title, part.basis)))})"
