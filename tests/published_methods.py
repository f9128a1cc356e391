"""Published examples for the wider methods. The figures are as chainladder-python 0.10.1 ships them."""

from dataclasses import replace

import numpy as np

from reserving_core.experience import Experience
from reserving_core.triangle import Triangle


def book(first_year, by_origin=None, **rows):
    """An annual segment from ragged cumulative rows, with open counts where they follow."""
    triangles = {key: Triangle.from_rows(each, first_year, key) for key, each in rows.items()}
    if {"reported_count", "closed_count"} <= set(rows):
        reported, closed = triangles["reported_count"], triangles["closed_count"]
        triangles["open_count"] = replace(reported, values=reported.values - closed.values, measure="open_count")
    return Experience(triangles, {key: np.array(each, float) for key, each in (by_origin or {}).items()})


# fmt: off
# Medical malpractice, in thousands (Berquist and Sherman, 1977).
MED_MAL = book(
    1969,
    paid=[[125, 406, 1443, 2986, 4467, 8179, 12638, 15815], [43, 529, 2016, 3641, 7523, 14295, 18983], [295, 1147, 2479, 5071, 11399, 17707], [50, 786, 3810, 9771, 18518], [213, 833, 3599, 11292], [172, 1587, 6267], [210, 1565], [209]],
    reported=[[2897, 5160, 10714, 15228, 16611, 20899, 22892, 23506], [4828, 10707, 16907, 22840, 26211, 31970, 32216], [5455, 11941, 20733, 30928, 42395, 48377], [8732, 18633, 32143, 57196, 61163], [11228, 19967, 50143, 73733], [8706, 33459, 63477], [12928, 48904], [15791]],
    reported_count=[[782, 912, 1157, 1500, 1414, 1256, 1189, 1097], [665, 1006, 1304, 1605, 1535, 1365, 1311], [928, 1470, 1954, 2151, 1953, 1665], [1049, 1629, 2074, 2284, 2183], [1109, 1448, 1659, 2216], [1054, 1487, 1845], [1156, 1520], [1211]],
    closed_count=[[33, 72, 156, 294, 380, 491, 656, 738], [5, 49, 155, 255, 440, 610, 772], [50, 141, 234, 352, 525, 609], [6, 68, 246, 390, 661], [21, 60, 119, 339], [21, 69, 182], [18, 48], [15]],
)

# The sample for the additive method, ia_sample.
ADDITIVE = book(
    2000,
    {"exposure": [4025, 4456, 5315, 5986, 6939, 8158]},
    paid=[[1001, 1855, 2423, 2988, 3335, 3483], [1113, 2103, 2774, 3422, 3844], [1265, 2433, 3233, 3977], [1490, 2873, 3880], [1725, 3261], [1889]],
)

# Company ABC (Barnett and Zehnwirth, 2000).
ABC = book(
    1977,
    {"exposure": [2.2, 2.4, 2.2, 2.0, 1.9, 1.6, 1.6, 1.8, 2.2, 2.5, 2.6]},
    paid=[[153638, 342050, 476584, 564040, 624388, 666792, 698030, 719282, 735904, 750344, 762544], [178536, 404948, 563842, 668528, 739976, 787966, 823542, 848360, 871022, 889022], [210172, 469340, 657728, 780802, 864182, 920268, 958764, 992532, 1019932], [211448, 464930, 648300, 779340, 858334, 918566, 964134, 1002134], [219810, 486114, 680764, 800862, 888444, 951194, 1002194], [205654, 458400, 635906, 765428, 862214, 944614], [197716, 453124, 647772, 790100, 895700], [239784, 569026, 833828, 1024228], [326304, 798048, 1173448], [420778, 1011178], [496200]],
)

# The Reinsurance Association of America's triangle, as in Mack (1994).
RAA = Triangle.from_rows(
    [[5012, 8269, 10907, 11805, 13539, 16181, 18009, 18608, 18662, 18834], [106, 4285, 5396, 10666, 13782, 15599, 15496, 16169, 16704], [3410, 8992, 13873, 16141, 18735, 22214, 22863, 23466], [5655, 11555, 15766, 21266, 23425, 26083, 27067], [1092, 9565, 15836, 22169, 25955, 26180], [1513, 6445, 11702, 12935, 15852], [557, 4020, 10946, 12314], [1351, 6947, 13112], [3133, 5395], [2063]],
    1981,
)
# fmt: on
