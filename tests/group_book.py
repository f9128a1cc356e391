"""A small book with loss, DCC and salvage, gross and ceded, as a file for each."""

import textwrap
from dataclasses import replace

import numpy as np
import pandas as pd

from flows.prepare import open_study, prepare
from flows.study import analyse_book
from tests.generated import long_frame, random_experience

# Chain ladder unpaid: gross loss 120, ceded 60 and net 50, DCC 30, salvage 20.
ROWS = {"loss": (100, 200, 120), "ceded": (20, 80, 20), "dcc": (10, 40, 10), "salvage": (5, 15, 10)}
PAID_ONLY = "defaults: {methods: [chain_ladder:paid], distribution: {method: none}}\n"
SCALES = {"auto": 1, "truck": 2, "home": 10, "farm": 100}
GROUPS = (
    "groups: {motor: {members: [auto, truck]}, personal: {members: [motor, home]}, rural: {members: [truck, farm]}}\n"
)
SOURCES = """
data:
  file: loss.csv
  basis: gross
  also:
    - {file: ceded.csv, basis: ceded}
    - {file: dcc.csv, component: dcc, basis: gross}
    - {file: salvage.csv, component: salvage, basis: gross}
"""


def scaled_frames():
    """Segments that are each a multiple of `ROWS`, with premium of 400 gross and 100 ceded in each year."""
    keys, premiums = {"origin": [2023, 2023, 2024], "age": [12, 24, 12]}, {"loss": 400, "ceded": 100}

    def frame(name, segment, scale):
        amounts = pd.DataFrame({"paid": ROWS[name]} | ({"premium": premiums[name]} if name in premiums else {}))
        return pd.DataFrame({"segment": segment, **keys}).join(scale * amounts)

    return {name: pd.concat([frame(name, *each) for each in SCALES.items()], ignore_index=True) for name in ROWS}


def group_frames(calendar=None):
    """Each is a share of a book of its own, so that no two develop alike."""

    def frame(seed, share, measures):
        whole = long_frame(*(random_experience(seed + at, calendar, name) for at, name in enumerate(("auto", "home"))))
        return whole[["segment", "origin", "valuation_date"]].join((whole[measures] * share).round(2))

    return {
        "loss": frame(1, 1.0, ["paid", "reported", "premium"]),
        "ceded": frame(3, 0.2, ["paid", "reported", "premium"]),
        "dcc": frame(5, 0.1, ["paid", "reported"]),
        "salvage": frame(7, 0.05, ["paid"]),
    }


def write_group(folder, more="", *, data="", calendar=None, frames=None):
    """The study file, with `data` added to its data settings and `more` after them."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, frame in (frames or group_frames(calendar)).items():
        frame.to_csv(folder / f"{name}.csv", index=False)
    settings = SOURCES + textwrap.indent(data, "  ")
    (folder / "study.yaml").write_text(
        f"draws: 200\nhindsight_years: 0\n{settings}\n{textwrap.dedent(more)}\n", "utf-8"
    )
    return folder / "study.yaml"


def with_states(path):
    """TX has three quarters of each premium, and OK has all that has been paid. No part has case reserves."""
    book = prepare(file := open_study(path))
    rows = [
        (name, origin, state, premium * share, paid * (state == "OK"), np.nan)
        for name, each in book.segments.items()
        for origin, premium, paid in zip(
            each.calendar.origins, each.balance("premium"), each.diagonal("paid"), strict=True
        )
        for state, share in (("TX", 0.75), ("OK", 0.25))
    ]
    reporting = pd.DataFrame(rows, columns=["part", "origin", "state", "premium", "paid", "reported"])
    return analyse_book(file, replace(book, dimensions=("state",), reporting=reporting))
