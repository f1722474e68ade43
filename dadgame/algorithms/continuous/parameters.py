"""The tuning of the continuous method. No bound's validity rests on any of it."""

MAX_OUTCOMES = 2**18  # the most joint states for which payoffs are tabulated
SLOW_OUTCOMES = 2**11  # with more, linear programs give a first guarantee sooner than boxes do
MAX_OPEN = 1_500_000  # past this many boxes the worse half is dropped, and its bound stays
BATCH_WORK = 500_000  # array entries per batch of boxes, so that the clock is read often
FINEST_GAP = 1e-10
WIDE_GAPS = (0.5, 0.1, 0.02)  # closed first: they cost little, and both bounds move from the start

# Shares of the gap. Each exceeds the one before, and none reaches 1. So a defense that keeps a box
# open is either refuted by a new attack or raises the guarantee by a fixed step: the search ends.
PROVEN, REFUTED, CANDIDATE = 0.33, 0.45, 0.55

BRANCH_POINT = 0.4  # the share of a range at which it is cut: contests curve most at few units
SEGMENTS_S_SHAPED, SEGMENTS_MONOTONE = 8, 48  # samples of a contest under one line
ENVELOPE_SEGMENTS = 24
BREACH_PRICE = 1e5  # of breaking a limit in a box's LP, with gains and limits scaled to about 1
MAX_BATCH = 512  # boxes bounded at once
RIVALS_PER_BOX, RIVALS_SEARCHED = 8, 96  # attacks that bound a box, and that may replace them
HEURISTIC_ROUNDS = 60
RELAXATION_ROUNDS = 20
# Shares of a range. They crowd towards 0, where an error would count once for every component.
RELAXATION_BREAKS = (0, 4.0**-5, 4.0**-3, 1 / 16, 1 / 4, 1)
