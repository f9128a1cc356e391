"""A user's own method, as a row of the table. Its code sees one segment at a time, and its result is checked."""

import hashlib
import inspect
import re
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any

import numpy as np

from reserving_core.arguments import bad_argument, check_flag, check_type, shown, some_of
from reserving_core.arrays import Array, MemberIndex
from reserving_core.codes import MethodCode
from reserving_core.development.pattern import Pattern
from reserving_core.distribution import Distribution, Lognormal, Simulated
from reserving_core.estimate import Estimate, Working
from reserving_core.members import each_member
from reserving_core.methods.chain_ladder import latest_working
from reserving_core.refusal import Caution, NotApplicable, refuse_where
from reserving_core.registry.assumptions import CustomSettings, MethodInputs
from reserving_core.registry.built_in import BUILT_IN
from reserving_core.registry.custom_codes import CustomCode
from reserving_core.registry.custom_result import CheckedResult, MethodResult, as_result, checked
from reserving_core.registry.row import DEVELOPED_MEASURES, Method, ignored_picks
from reserving_core.triangle import LOSS_MEASURES

RESERVED = ("none", "certain", "carried", "selected", "all", "industry", "learned")
"""Words that stand where a method's name may."""


@dataclass(frozen=True, eq=False)
class CustomMethod:
    """Your own method, with what reports need to know of it. An entry point may name one of these.

    Args:
        function: It is given one segment's `MethodInputs`, and the study file's options as keywords. It returns the
            ultimate of each origin, or a `MethodResult`. To decline, it raises `NotApplicable` with the reason.
        title: For exhibits. By default it is made from the method's name.
        summary: One sentence for reports. By default it is the first line of the function's docstring.
        measures: The triangles that it can project.
        gives_distribution: Whether it returns draws or a total standard error, and so may give a segment's range.
        stops_at_last_age: Whether it projects only to the triangle's last age. A hindsight test then adds the tail.

    >>> CustomMethod(lambda given: 1.1 * given.triangle.latest, title="Ten percent more").title
    'Ten percent more'
    """

    function: Callable[..., Any]
    title: str = ""
    summary: str = ""
    measures: Sequence[str] = LOSS_MEASURES
    gives_distribution: bool = False
    stops_at_last_age: bool = False
    package: str = field(default="", kw_only=True)

    def __post_init__(self) -> None:
        if not callable(self.function) or isinstance(self.function, type):
            raise bad_argument("function", CustomCode.METHOD_NOT_CALLABLE(found=shown(self.function)))
        for key in ("title", "summary", "package"):
            check_type(key, getattr(self, key), str, "text")
        for key in ("gives_distribution", "stops_at_last_age"):
            check_flag(key, getattr(self, key))
        object.__setattr__(self, "measures", tuple(some_of("measures", self.measures, DEVELOPED_MEASURES)))

    def row(self, name: str) -> Method:
        check_name(name)
        own_words = inspect.getdoc(self.function) if inspect.isroutine(self.function) else None
        return Method(
            self.title or name.replace("_", " ").capitalize(),
            partial(_fit, name, self),
            self.summary or (own_words or "A user-defined method.").splitlines()[0],
            "whatever data its code uses",
            tuple(self.measures),
            gives_distribution=self.gives_distribution,
            stops_at_last_age=self.stops_at_last_age,
            source=self.source,
        )

    @property
    def source(self) -> str:
        """Its package and release, or else its function's name with a digest of that function's text."""
        if self.package:
            return self.package
        code = self.function.func if isinstance(self.function, partial) else self.function
        if not inspect.isroutine(code):
            return str(code) if "__str__" in vars(type(code)) else type(code).__qualname__
        try:
            digest = f" ({hashlib.sha256(inspect.getsource(code).encode()).hexdigest()[:8]})"
        except (OSError, TypeError):  # It was typed at a prompt.
            digest = ""
        return f"{code.__module__}.{code.__qualname__}{digest}"


def check_name(name: str) -> None:
    if not (isinstance(name, str) and re.fullmatch(r"[a-z][a-z0-9_]*", name)):
        raise bad_argument("name", CustomCode.METHOD_NAME_INVALID(method=str(name)))
    if name in BUILT_IN or name in RESERVED:
        raise bad_argument("name", CustomCode.METHOD_NAME_TAKEN(method=name))


@dataclass(frozen=True, eq=False)
class _WatchedInputs(MethodInputs):
    """Notes which patterns the method takes, since only its code knows whether it follows the actuary's picks."""

    taken: set[str] = field(default_factory=set)

    def pattern_of(self, measure: str) -> Pattern:
        pattern = super().pattern_of(measure)
        self.taken.add(measure)
        return pattern


def _one_segment(given: MethodInputs, at: MemberIndex) -> _WatchedInputs:
    own = {each.name: getattr(given, each.name) for each in fields(MethodInputs)}
    if at:
        own |= {"experience": given.experience.take(at[0]), "actual": given.actual and given.actual.take(at[0])}
    return _WatchedInputs(**own)


def _call(name: str, function: Callable[..., Any], given: MethodInputs) -> MethodResult:
    options = given.assumptions.custom.get(name, CustomSettings()).options
    try:
        inspect.signature(function).bind(given, **options)
    except TypeError as error:
        raise NotApplicable(CustomCode.CUSTOM_OPTIONS_INVALID(method=name, cause=str(error))) from None
    try:
        result = as_result(function(given, **options), given)
        warnings = [result.warnings] if isinstance(result.warnings, str) else result.warnings
        return replace(result, columns=dict(result.columns), warnings=[str(each).rstrip(".") for each in warnings])
    except NotApplicable as error:
        plain = CustomCode.CUSTOM_DECLINED(reason=error.refusal.rstrip("."))
        raise NotApplicable(error.refusal if error.refusal.code else plain) from None
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        frame = [each for each in frames if each.filename == frames[min(1, len(frames) - 1)].filename][-1]
        place = re.split(r"[/\\]", frame.filename)[-1] + f", line {frame.lineno}"
        text = " ".join(str(error).split())[:300].rstrip(".")
        raise NotApplicable(CustomCode.CUSTOM_RAISED(error=type(error).__name__, text=text, place=place)) from None


def _fit(name: str, method: CustomMethod, given: MethodInputs) -> Estimate:
    triangle, batch = given.triangle, given.experience.batch_shape
    calendar, latest = triangle.calendar, triangle.latest
    results, watched, forms = dict[MemberIndex, MethodResult](), list[_WatchedInputs](), list[object]()

    def one(at: MemberIndex) -> CheckedResult:
        watched.append(_one_segment(given, at))
        results[at] = _call(name, method.function, watched[-1])
        result = checked(results[at], calendar)
        if method.gives_distribution and result.total_standard_error is None:
            raise NotApplicable(CustomCode.CUSTOM_RANGE_MISSING())
        shapes = [None if each is None else each.shape for each in vars(result).values()]
        forms.append((shapes, list(results[at].columns)))
        if forms[-1] != forms[0]:
            raise NotApplicable(CustomCode.CUSTOM_RESULTS_DIFFER())
        return result

    found = each_member(batch, one)
    follows = [given.measure in each.taken for each in watched]
    pattern = given.pattern if all(follows) else None
    columns = [
        Working(f"own_{place}", str(title), found.columns[..., place, :], _kind(found.columns[..., place, :]))
        for place, title in enumerate(next(iter(results.values())).columns)
    ]
    reserve, to_date = np.asarray((found.ultimate - latest).sum(axis=-1)), np.asarray(latest.sum(axis=-1))
    low = Caution((to_date > 0) & (reserve < -to_date / 2), CustomCode.CUSTOM_FAR_BELOW_LATEST)
    cautions = (
        *(pattern.cautions if pattern else ()),
        *_own_warnings(results, batch),
        *ignored_picks(f"{name}:{given.measure}", given.measure, given, ~np.reshape(follows, batch)),
        replace(low, figures={"measure": given.measure}),
        *_off_centre(found, reserve),
    )
    return Estimate(
        calendar,
        given.measure,
        latest,
        found.ultimate,
        (latest_working(given.measure, latest), *columns, Working("ultimate", "Ultimate", found.ultimate)),
        pattern,
        standard_error=found.standard_error,
        total_standard_error=found.total_standard_error,
        distribution=_distribution(found, reserve, to_date),
        cautions=cautions,
        notes=(f"This is a user-defined method, from {method.source}. It is not part of reserve-study.",),
    )


def _kind(values: Array) -> Any:
    """Nothing says whether a column adds up, so none has a total."""
    return "factor" if np.abs(np.nan_to_num(values)).max() < 100 else "number"


def _own_warnings(results: Mapping[MemberIndex, MethodResult], batch: tuple[int, ...]) -> Iterator[Caution]:
    for text in dict.fromkeys(text for each in results.values() for text in each.warnings):
        holds = np.reshape([text in each.warnings for each in results.values()], batch)
        yield Caution(holds, CustomCode.CUSTOM_WARNING, figures={"warning": text})


def _off_centre(found: CheckedResult, reserve: Array) -> Iterator[Caution]:
    if found.draws is not None:
        gap = np.abs(found.draws.mean(axis=-1) - reserve)
        far = gap > 0.1 * np.abs(reserve) + 4 * found.draws.std(axis=-1) / np.sqrt(found.draws.shape[-1])
        yield Caution(np.asarray(far), CustomCode.CUSTOM_DRAWS_OFF_CENTRE)


def _distribution(found: CheckedResult, reserve: Array, to_date: Array) -> Distribution | None:
    if found.draws is not None:
        return Simulated(found.draws)
    if (error := found.total_standard_error) is None:
        return None
    base = np.where(reserve <= 0, to_date, 0.0)
    refuse_where((reserve + base <= 0) & (error > 0), MethodCode.TOTAL_ULTIMATE_NOT_POSITIVE)
    return Lognormal(reserve, error, base)
