"""What a header, a title or a label means."""

import re
import unicodedata

from reserving_core.calendar import OriginBasis
from tasks.ingest.reading.context import AMBIGUOUS_INCURRED

_PERIOD = r"(year|yr|quarter|qtr|half|half year|month|mth|period|date|dt|start|ending)"
_ORIGIN_BASES: dict[OriginBasis, str] = {
    "accident": rf"((accident|acc|loss|occurrence|occ|injury|incident|incurred|event|claim) {_PERIOD}( start| ending)?"
    r"|(date|year) of (loss|accident|occurrence|injury|incident)|a[yqm]|dol|doa|doi|(date of )?service( date)?|accident"
    r"|years? in which (losses|premiums) were .*|(annee de )?survenance|anfalljahr|schadenjahr)",
    "report": rf"((report|reported|rpt|notification|notified|notice) {_PERIOD}|date (reported|notified)|r[yq])",
    "policy": rf"((policy|pol|inception|effective|policy effective) {_PERIOD}|p[yq])",
    "underwriting": rf"((underwriting|uw|u w|treaty|contract) {_PERIOD}|uw?y|yoa|year of account)",
}
_KEYS = {
    "origin": rf"(origin|cohort|exposure(?= {_PERIOD}))( {_PERIOD})?",
    "valuation": rf"((valuation|evaluation|eval|val|as of|asof|as at|snapshot|statement|calendar|cal"
    rf"|accounting(?! date)|financial|run|extract|closing)( {_PERIOD})?( end)?"
    r"|valued( at| as of)?|cy|year end|date of valuation)",
    "event": rf"((payment|paid|pay|transaction|trans|txn|tran|posting|posted|booking|booked|check|cheque|movement"
    r"|process|processed|issue|gl|entry|accounting(?= date)) "
    rf"{_PERIOD}|date (paid|of payment|of transaction))",
    "age": rf"((development|devel|dev|maturity|age|lag|delay|duration|elapsed)( (lag|age|in|{_PERIOD}s?|mos))*"
    r"|months( of (development|maturity))?|dy|abwicklungsjahr)",
    "period": r"(fiscal year|fy|date|year|yr|quarter|qtr|month|period|annee|jahr|ano|anno)",
    "claim": r"(claim|clm)( (id|no|nbr|num|number|ref|reference|key))?",
    "occurrence": r"(occurrence|occ|event)( (id|no|nbr|num|number|ref|key))?",
    "status": r"(claim )?status|open closed",
    "large": r"(is )?large( (loss|claim))?( (flag|ind|indicator))?",
    "catastrophe": r"(is )?(cat|catastrophe)( (flag|ind|indicator|code|id|no|number))?",
    "measure": r"measure|metric|variable|triangle|(data|value|amount|loss|transaction) type",
    "amount": r"((cum|cumulative|incremental|transaction|total|net) )?"
    r"(amounts?|amt|values?|loss(es)?|claims)( amount)?",
    "line": r"((reserving|reserve) )?(segment|class)( name)?|line|lob|(line|class) of business|business line|portfolio",
    "group": r"(company|entity|insurer|group|state|region|country|territory|coverage|product|peril|program|book"
    r"|division|currency)( (name|code|id))?",
}
_REINSURANCE = {"net": "net|n[ew]p", "gross": "gross|direct|assumed|g[ew]p", "ceded": "ceded"}
_COUNT = r"\b(counts?|cnt|number of|no of|num|nbr)\b"
_MEASURES = (
    ("closed_count", rf"(?=.*{_COUNT}).*\b(closed|settled)\b|^closed claims$"),
    ("open_count", rf"(?=.*{_COUNT}).*\b(open|outstanding|pending|unpaid)\b|^open claims$"),
    ("reported_count", rf"(?=.*{_COUNT}).*\b(reported|incurred)\b"),
    ("reported_count", r"^(claims? count|number of claims|count|reported claim|claims reported)s?$"),
    ("premium", r"\b(premiums?|prem|[ng]?ep|[ng]wp|primes?|pramien?)\b"),
    ("commission", r"\b(commissions?|brokerage)\b"),
    ("exposure", r"\b(exposures?|payroll|car years|vehicle years)\b"),
    ("incurred", r"\bpart 2[a-z]?\b|\bincurred\b.*\b(incl|including|with)\b.*\b(ibnr|bulk)\b"),
    ("reported", r"\bincurred\b.*\b(ex|excl|excluding|before|without|net of|less)\b.*\b(ibnr|bulk)\b"),
    ("bulk", r"\b(bulk|ibnr|part 4[a-z]?)\b"),
    ("carried", r"\b(carried|booked|posted|held)\b(?!.*\bultimate\b)"),
    ("reported", r"\bcase incurred\b|\bincurred case\b|\bpaid (plus|and) (case|outstanding)\b"),
    ("paid", r"\b(paid|pd|payments?|payes?|paiements?|bezahlt|zahlungen|pagados?|part 3[a-z]?)\b"),
    ("case", r"\b(case|outstanding|os|o s|oslr)\b"),
    ("case", r"^(?!.*\b(class|segment)\b)(\w+ )?reserves?( (change|movement|amount|balance))?$"),
    ("reported", r"\b(reported|rptd)\b"),
    (AMBIGUOUS_INCURRED, r"\b(incurred|incur|inc loss)\b|(^| )inc$"),
)
"""The first pattern that matches gives the measure."""
_NO_AMOUNT = (
    r"\b((?<!\bto )(date|dt)|ratios?|pct|percent|factors?|ldfs?|cdfs?|average|avg|severity|flag|type|id|code|status)\b"
)
_FILLER = re.compile(
    r"\b(cumulative|cum|incremental|loss(es)?|claims?|triangles?|data|table|amounts?|counts?|development|and|of|the|in"
    r"|sheet ?\d*|schedule p|part \d[a-z]?|section \d|pd|inc"
    r"|reserves?|paid|payments?|reported|incurred|case|outstanding|os|bulk|ibnr"
    r"|earned|premiums?|exposures?|carried|closed|open|dcc|alae)\b|\(.*?\)",
    re.IGNORECASE,
)


def words(text: str) -> str:
    """Lower-case words without accents or punctuation.

    >>> words("CumPaidLoss_F2"), words("Année  d'origine")
    ('cum paid loss f2', 'annee d origine')
    """
    plain = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", plain)
    spelt = spaced.replace("+", " plus ").replace("#", " number ").replace("%", " pct ")
    return " ".join(re.findall(r"[^\W_]+", spelt.lower()))


def _matches(pattern: str, header: str) -> bool:
    """Whether a header fits, with or without its units, and even if it is written as one word."""
    plain, bare = words(header), words(re.sub(r"\(.*?\)|\[.*?\]", " ", header))
    return any(re.fullmatch(pattern.replace(" ", " ?"), text) or re.fullmatch(pattern, text) for text in (plain, bare))


def origin_basis_of(header: str) -> OriginBasis | None:
    return next((basis for basis, pattern in _ORIGIN_BASES.items() if _matches(pattern, header)), None)


def reinsurance_of(header: str) -> str | None:
    """Net, gross or ceded, if a header says which. To be net of something else, such as salvage, is none of them.

    >>> [reinsurance_of(text) for text in ("Gross paid, net of salvage", "NEP", "Paid net of ceded", "Paid")]
    ['gross', 'net', 'net', None]
    """
    plain = re.sub(r"\b(net|gross) of (ceded|(?!reins|ri\b))", lambda m: m[1] if m[2] else "", words(header))
    found = [basis for basis, pattern in _REINSURANCE.items() if re.search(rf"\b({pattern})\b", plain)]
    return found[0] if len(found) == 1 else None


def key_of(header: str) -> str | None:
    """The kind of key that a column holds, if it is one."""
    if origin_basis_of(header):
        return "origin"
    return next((key for key, pattern in _KEYS.items() if _matches(pattern, header)), None)


def measure_in(text: str) -> str | None:
    """The measure that a title or a name speaks of.

    >>> [measure_in(text) for text in ("Net Paid Loss", "Case incurred", "Closed claim counts", "Notes")]
    ['paid', 'reported', 'closed_count', None]
    """
    joined = r"\b(cum|total|net|earned)?(paid|incurred|reported|premium|case)(?=loss|amount|reserve|\b)"
    plain = " ".join(re.sub(joined, r"\1 \2 ", words(text)).split())
    found = next((measure for measure, pattern in _MEASURES if re.search(pattern, plain)), None)
    recovered = re.search(r"\b(salvage|subro(gation)?|recover(y|ies)|ceded)\b", plain) and "net of" not in plain
    if found in ("paid", "case") and recovered:
        return None
    counted = re.search(_COUNT, plain) and found and not found.endswith("_count") and found != "exposure"
    return None if counted else found


def measure_of(header: str) -> str | None:
    """The measure of a column."""
    return None if key_of(header) or re.search(_NO_AMOUNT, words(header)) else measure_in(header)


def says_incremental(text: str, *, title: bool = False) -> bool | None:
    """Whether a header calls its amounts increments, cumulatives, or neither. A title must say it outright."""
    plain = words(text)
    loosely = "" if title else r"|changes?|movements?|in (the )?(period|year|quarter|month)"
    if re.search(rf"\b(incremental|increments?|incr|non ?cumulative{loosely})\b", plain):
        return True
    return False if re.search(r"\b(cumulative|cumul|cum|to date|itd)\b", plain) else None


def origin_basis_in(title: str) -> OriginBasis | None:
    found = re.search(r"\b(accident|report|policy|underwriting) (year|quarter|period)", words(title))
    return next((basis for basis in _ORIGIN_BASES if found and basis == found[1]), None)


def is_other_amount(title: str) -> bool:
    """A title of amounts that are related to losses, but are not a measure."""
    plain = words(title)
    others = r"\b(salvage|subro(gation)?|recover(y|ies)|unpaid|ultimates?|paid to (incurred|reported))\b"
    others += r"|^(paid |incurred )?(alae|ulae|dcc|expenses?)( paid)?$"
    counts = bool(re.search(_COUNT, plain)) and not measure_in(title)
    return counts or (bool(re.search(others, plain)) and "net of" not in plain and "part " not in plain)


def unit_in(header: str) -> int | None:
    """The months in one unit of an age column, where its header says."""
    units = {1: r"\b(months?|mths?|mos)\b", 3: r"\b(quarters?|qtrs?)\b"}
    return next((months for months, pattern in units.items() if re.search(pattern, words(header))), None)


def is_total(label: str) -> bool:
    pattern = r"\b(totals?|sub ?total|sum|summe|gesamt|all (years|lines|segments|classes))\b"
    return bool(re.search(pattern, words(label)))


def is_summary(label: str) -> bool:
    """A row that is worked out from the others."""
    return is_total(label) or is_derived(label) or bool(re.search(r"\b(mean|median|weighted|check)\b", words(label)))


def is_prior(label: str) -> bool:
    return bool(re.search(r"\b(prior|earlier|before|older)\b", words(label)))


def is_derived(title: str) -> bool:
    """A title or label of ratios and selections, which are not data."""
    pattern = r"\b(factors?|ratios?|ldfs?|cdfs?|ata|age to age|to ult(imate)?|averages?|avg|selected|selections?|pct)\b"
    return bool(re.search(pattern, words(title)))


def without_measure(title: str) -> str:
    """What is left of a title to name a segment.

    >>> without_measure("Auto - Cumulative paid losses ($000)")
    'Auto'
    """
    return " ".join(_FILLER.sub(" ", title.replace("_", " ")).split()).strip(" -–:,/&")
