"""One small file of each layout, with invented values."""

# The corners of a 30 by 40 rectangle, and a fifth node far off.
_NODES = "NODE_COORD_SECTION\n1 0 0\n2 30 0\n3 30 40\n4 0 40\n5 0 100\n"
_HEAD = "NAME : box\nTYPE : {}\nDIMENSION : 5\nEDGE_WEIGHT_TYPE : EUC_2D\n"
_EXPLICIT = "NAME: box\nTYPE: {}\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
_ORDERED = "0 1 5 9\n-1 0 -1 2\n-1 3 0 1\n-1 -1 -1 0\n"

FILES = {
    "tsp": _HEAD.format("TSP") + _NODES + "EOF\n",
    "oplib": _HEAD.format("OP")
    + f"COST_LIMIT : 140\n{_NODES}NODE_SCORE_SECTION\n1 0\n2 1\n3 2\n4 4\n5 50\nDEPOT_SECTION\n1\n-1\nEOF\n",
    "pop": _HEAD.format("POP")
    + f"TMAX : 60\nORIGIN : 1\nDESTINATION : 1\n{_NODES}"
    + "NODE_PRIZE_PROBABILITY_SECTION\n1 0 1\n2 10 0.5\n3 1 0.5\n4 1 0.5\n5 1 0.5\n",
    "optw": "4 1 3 1\n0 200\n0 0 0 0 0 0 0 0 200\n1 30 0 10 5 1 1 1 0 35\n2 0 40 10 7 1 1 1 0 45\n3 30 40 10 2 1 1 1 0 200\n",
    "atsp": _EXPLICIT.format("ATSP") + "EDGE_WEIGHT_SECTION\n99 1 9 9\n9 99 1 9\n9 9 99 1\n1 9 9 99\nEOF\n",
    "sop": _EXPLICIT.format("SOP") + f"EDGE_WEIGHT_SECTION\n4\n{_ORDERED}EOF\n",
    "soplib": _ORDERED,
}
BEST = {
    "tsp": 30 + 40 + 67 + 60 + 40,
    "oplib": 1 + 2 + 4,  # round the rectangle
    "pop": 0.5 * 10 - 0.001 * 0.5 * 60,
    "optw": 7 + 2,  # the first two close too early for both
    "atsp": 4,
    "sop": 5 + 3 + 2,  # the third node comes before the second
    "soplib": 5 + 3 + 2,
}
