"""The tuning of successive refinement. The first two bear on proofs, and the rest on speed."""

RESOLUTION = 5e-9  # the share of the payoffs' scale within which an LP may err: one *margin*
MIP_ERROR = 100  # the margins by which a MIP may err where scores are small beside the big-Ms

SPLIT_CANDIDATES = 6  # components tried for each split, at four LPs apiece
UNCORRECTED = 0.2  # the share of the master's overestimate that may stay, to keep the trees small
CUTS_PER_ROUND = 4  # attacks that the master takes up against one defense
FIRST_PROOF = 30  # rounds before a refuted defense is first given a guarantee; then it doubles
PROOF_PROGRAMS = 2  # MIPs spent on such a guarantee
GREEDY_ATTACKS = 8  # attacks valued in each round of the heuristic
GREEDY_ENTRIES = 200_000  # the cuts × components that the heuristic keeps
SPARE_COLUMNS = 64  # a callback cannot add variables, so new cells take these
REPORTED_CELLS = 500  # in all of a result's trees; a tree that does not fit is left out
SECONDS_TO_REPORT = 0.2  # for those trees after a time limit or Ctrl-C, when the user is waiting
BYTES_PER_ENTRY = 500  # of a program of `def`, with the copies that presolve and branching make
ENTRIES_PER_CELL = 20  # that link a cell to its children
