"""An opinion small enough to work by hand, with nothing left open.

Every year's ultimate is 1,000, so unpaid is 0 + 400 + 800, of which 400 is case reserves. The company carries 1,300.
With prior years (100, with 60 of case) the ULAE is 10% of 460 / 2 + 840, or 107.
"""

import copy
import re
from datetime import date

from ruamel.yaml import YAML

from flows.opinion import analyse, run_opinion
from flows.prepare import open_study
from tasks.opinion.checklist import checklist
from tasks.reports.opinion.context import OpinionContext
from tasks.reports.opinion.key_findings import opinion_key_findings
from tasks.runs.history import Run
from tests.recording import WithinAFlow

LOSSES = """year,valuation,paid,reported,incurred,premium
2022,2022-12-31,200,400,900,1600
2022,2023-12-31,600,800,950,1600
2022,2024-12-31,1000,1000,1000,1600
2023,2023-12-31,200,400,980,1600
2023,2024-12-31,600,800,1040,1600
2024,2024-12-31,200,400,1060,1600
"""
DOUBLED = re.sub(r"(?<=,)\d+(?=,|\n)", lambda found: str(2 * int(found[0])), LOSSES)
SCHEDULE_P = """year,valuation,paid,case,premium
2022,2024-12-31,1000,0,1600
2023,2024-12-31,600,200,1600
2024,2024-12-31,200,200,1600
"""
STUDY = """company: Test Mutual
units: dollars
draws: 200
hindsight_years: 0
data: {file: losses.csv}
defaults:
  methods: [chain_ladder:paid, chain_ladder:reported]
  weights: [{methods: {chain_ladder:reported: 1}, reason: Case reserves are sound.}]
  distribution: {method: certain}
"""
TOPICS = ("purpose", "reinsurance", "risks", "data", "changes", "methods", "reliances", "limits")
RANGE = {"defaults": {"basis": "shares", "low": 0.9, "high": 1.25, "reason": "Judged."}}
OPINION = {
    "actuary": {
        "name": "NAME OF SIGNER",
        "qualifications": "FCAS",
        "role": "Consultant",
        "appointed": date(2020, 5, 1),
    },
    "review_date": date(2025, 2, 14),
    "conclusion": "reasonable",
    "range": RANGE,
    "prior_years": {"net": {"carried": 90, "estimate": 100, "low": 80, "high": 150, "case": 60}, "reason": "Reviewed."},
    "salvage": {"data": "net", "net": {"carried": 25}},
    "discount": {"net": 0},
    "ulae": {"history": [{"year": 2024, "expense": 100, "paid": 1000}], "reason": "The latest year."},
    "ceded": {"carried": 200, "estimate": 250, "reason": "By treaty."},
    "statement": {
        "net": {"loss": 1200, "defence": 190, "adjusting": 110},
        "gross": {"loss": 1380, "defence": 210, "adjusting": 110},
        "years": {
            2021: {"surplus": 1000, "one_year": -5},
            2022: {"surplus": 1000, "reserves": 1340, "premium": 1600, "one_year": 10},
            2023: {"surplus": 1250, "reserves": 1480, "premium": 1600, "one_year": 50},
            2024: {"surplus": 2000, "premium": 1600, "one_year": 120, "two_year": 100},
        },
    },
    "capital": {"total_adjusted": 2000, "authorized_control_level": 400},
    "materiality": {"basis": "surplus", "share": 0.1, "significant_risk": True, "reason": "Solvency."},
    "schedule_p": {"data": {"file": "schedule_p.csv"}},
    "words": {topic: f"{topic}.md" for topic in TOPICS},
}


def write_study(folder, study=STUDY, losses=LOSSES):
    folder.mkdir(exist_ok=True)
    texts = {"losses.csv": losses, "schedule_p.csv": SCHEDULE_P, "study.yaml": study}
    for name, text in (texts | {f"{topic}.md": f"Words on **{topic}**." for topic in TOPICS}).items():
        (folder / name).write_text(text, "utf-8")
    return folder / "study.yaml"


def with_opinion(path, **changes):
    """Set the file's opinion. `statement__net` is the key statement.net, and None takes a key out."""
    opinion = copy.deepcopy(OPINION)
    for keys, value in changes.items():
        *outer, last = (int(key) if key.isdigit() else key for key in keys.split("__"))
        node = opinion
        for key in outer:
            node = node.setdefault(key, {})
        node[last] = copy.deepcopy(value)
    study = path.read_text("utf-8").partition("opinion:")[0]
    with path.open("w", encoding="utf-8") as file:
        file.write(study)
        YAML().dump({"opinion": opinion}, file)
    return path


def with_gross_study(**changes):
    return {
        "ceded": None,
        "gross": {"study": "../gross", "range": RANGE, "schedule_p": {"data": {"file": "schedule_p.csv"}, "scale": 2}},
        "prior_years__gross": {"carried": 180, "estimate": 200},
        "discount__gross": 0,
        "statement__gross": {"loss": 2400, "defence": 380, "adjusting": 115},
    } | changes


def assessed(path, **changes):
    return analyse(open_study(with_opinion(path, **changes)))


def open_items(result):
    return [item for item in checklist(result) if item.findings]


def opened(result):
    return [item.key for item in open_items(result)]


def key_findings(result):
    return opinion_key_findings(OpinionContext(result, recorded=True))


def record_opinion(path, **changes):
    written = run_opinion(with_opinion(path, **changes), pdf=False, steps=WithinAFlow())[1]
    return Run.open(written.run), written.warnings
