"""A small book with loss, DCC and salvage, gross and ceded, as a file for each."""

import textwrap

from tests.generated import long_frame, random_experience

SOURCES = """
data:
  file: loss.csv
  basis: gross
  also:
    - {file: ceded.csv, basis: ceded}
    - {file: dcc.csv, component: dcc, basis: gross}
    - {file: salvage.csv, component: salvage, basis: gross}
"""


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
