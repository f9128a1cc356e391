"""The example of Quarg and Mack (2004), and Venter's (2008) designs for it. Diagonal k is the year 2001 + k."""

from reserving_core.experience import Experience
from reserving_core.joint.terms import Diagonal, Term
from reserving_core.triangle import Triangle

PAID = [[576, 1804, 1970, 2024, 2074, 2102, 2131], [866, 1948, 2162, 2232, 2284, 2348], [1412, 3758, 4252, 4416, 4494], [2286, 5292, 5724, 5850], [1868, 3778, 4648], [1442, 4010], [2044]]  # fmt: skip
REPORTED = [[978, 2104, 2134, 2144, 2174, 2182, 2174], [1844, 2552, 2466, 2480, 2508, 2454], [2904, 4354, 4698, 4600, 4644], [3502, 5958, 6070, 6142], [2812, 4882, 4852], [2642, 4406], [5022]]  # fmt: skip


def book(paid=PAID, reported=REPORTED):
    return Experience(
        {key: Triangle.from_rows(rows, 2001, key) for key, rows in (("paid", paid), ("reported", reported))}
    )


FIRST_TWO = (Diagonal(("2003",)), Diagonal(("2002",)))
FOUR_DUMMIES = (Diagonal(("2007",), ("2006",)), Diagonal(("2005",), ("2004",)), *FIRST_TWO)
MERGED = (Diagonal(("2007", "2005"), ("2006", "2004")), *FIRST_TWO)
CASE = {
    "case_terms": (Term("current_payment", 24, 24), Term("paid", 24, 24), Term("constant", 24, 24), Term("paid", 36, 36), Term("case", 48)),
    "case_diagonals": (Diagonal(("2004",)),),
}  # fmt: skip
