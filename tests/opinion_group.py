"""A structured book small enough to work by hand: one segment, with two accident years, of which 2023 is settled.

For 2024, on the paid and the reported chain ladder, which have half of the weight each:

| Part       | Paid | Reported | Ultimates       | Selected | Unpaid |
|------------|------|----------|-----------------|----------|--------|
| Gross loss | 400  | 600      | 1,600 and 1,200 | 1,400    | 1,000  |
| Ceded loss | 80   | 120      | 320 and 240     | 280      | 200    |
| DCC        | 30   | 70       | 150 and 140     | 145      | 115    |
| Salvage    | 6    |          | 60              | 60       | 54     |

So gross unpaid is 1,061, and net is 861.
"""

from tests.opinion_case import TOPICS

HEAD = "year,valuation,paid,reported,premium\n"
KEYS = ("2023,2023-12-31", "2023,2024-12-31", "2024,2024-12-31")
CELLS = {
    "loss": ("250,500,2000", "1000,1000,2000", "400,600,2500"),
    "ceded": ("50,100,400", "200,200,400", "80,120,500"),
    "dcc": ("20,50", "100,100", "30,70"),
    "salvage": ("5", "50", "6"),
}
FILED = {"net": ("850,0,1600", "344,200,2000"), "gross": ("1050,0,2000", "424,240,2500")}
STUDY = """company: Test Group
units: dollars
draws: 200
hindsight_years: 0
data:
  file: loss.csv
  basis: gross
  bases: [gross, ceded]
  also:
    - {file: ceded.csv, basis: ceded}
    - {file: dcc.csv, component: dcc, basis: gross}
    - {file: salvage.csv, component: salvage, basis: gross}
defaults:
  methods: [chain_ladder:paid, chain_ladder:reported]
  weights: [{methods: {chain_ladder:paid: 0.5, chain_ladder:reported: 0.5}, reason: Both are sound.}]
  distribution: {method: certain}
  components:
    salvage:
      methods: [chain_ladder:paid]
      weights: [{methods: {chain_ladder:paid: 1}, reason: It has no case reserves.}]
"""
ON_RATIOS = (
    STUDY.partition("  components:")[0]
    + """  bases:
    ceded: {methods: [selected_ratio], selected_ratio: {ratio: 0.2}}
  components:
    dcc: {methods: [selected_ratio], selected_ratio: {ratio: 0.1}}
    salvage: {methods: [selected_ratio], selected_ratio: {ratio: 0.05}}
"""
)
METHODS = {"defaults": {"basis": "methods", "reason": "The two chain ladders."}}
SETTINGS = {
    "ceded": None,
    "range": METHODS,
    "carried": {"All": 850},
    "schedule_p": {"data": {"file": "filed_net.csv"}},
    "gross": {"range": METHODS, "carried": {"All": 1040}, "schedule_p": {"data": {"file": "filed_gross.csv"}}},
    "prior_years": {"net": {"carried": 0, "estimate": 0}, "gross": {"carried": 0, "estimate": 0}},
    "salvage": {"net": {"carried": 50}},
    "discount": {"net": 0, "gross": 0},
    "statement__net": {"loss": 740, "defence": 110, "adjusting": 80},
    "statement__gross": {"loss": 930, "defence": 110, "adjusting": 80},
    "words__iris": "data.md",
}
"""The changes to `tests.opinion_case.OPINION` that leave nothing open."""


def write_book(folder, study=STUDY, **cells):
    folder.mkdir(exist_ok=True)
    texts = {f"{topic}.md": f"Words on {topic}." for topic in TOPICS} | {"study.yaml": study}
    for name, rows in (CELLS | cells).items():
        head = ",".join(HEAD.strip().split(",")[: 3 + rows[0].count(",")])
        texts[f"{name}.csv"] = "\n".join([head, *map(",".join, zip(KEYS, rows, strict=True)), ""])
    for side, rows in FILED.items():
        lines = map(",".join, zip(KEYS[1:], rows, strict=True))
        texts[f"filed_{side}.csv"] = "\n".join(["year,valuation,paid,case,premium", *lines, ""])
    for name, text in texts.items():
        (folder / name).write_text(text, "utf-8")
    return folder / "study.yaml"
