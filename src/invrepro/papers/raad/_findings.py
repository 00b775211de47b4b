"""The causes whose summaries need no computed number."""

from invrepro.ledger import Finding

MISTYPED_DIGITS = Finding(
    "mistyped-digits",
    "slip",
    "Two numbers have one wrong digit each. Example 1 closes with an order of 201, just "
    "after printing 251. Table 2's 51.67 is the only cell of Tables 1–2 that does not fit the "
    "interest rate of all the others.",
)
EQUAL_RESULTS = Finding(
    "equal-results",
    "slip",
    "Which results of Examples 1 and 2 are equal? Their cycles and total costs are not, but their "
    "transport costs per day are.",
    settled_by="The quantity that the sentence after Table 1 means.",
)
CYCLE_OUT_OF_REACH = Finding(
    "cycle-out-of-reach",
    "slip",
    "Example 3 says that f(17) equals TCU(Tn*), but Tn* is longer than 17 trips can supply. The "
    "two differ by less than 0.1%, and the optimum is unaffected.",
)
TRIP_TIME = Finding(
    "trip-time",
    "number",
    "Figure 2 and Table 3 follow from a trip time of 1, where the text gives 0.5. The best policy "
    "is the same, but the hire cost, the holding cost and the total are not.",
)
CLIPPED_CELLS = Finding(
    "clipped-cells",
    "number",
    "Do c and f have three digits in the last two rows of Table 4? Our copy has 16, 15, 19 and 18, "
    "which give far lower costs than the printed ones. With a final 5 on each, both costs agree.",
    settled_by="Table 4 as it was typeset, or its source.",
)
TYPESET_FORMULAS = Finding(
    "typeset-formulas",
    "slip",
    "Has our copy garbled three formulas for the multiples? They work if Eqs. 16–17 keep the minus "
    "signs of Eq. 15, if Eq. 19's a⁸ is a⁶, and if a square root stands over Example 1's 0.36. "
    "The examples' multiples are then as printed.",
    settled_by="Eqs. 15–19 and Example 1 as they were typeset.",
)
UNSEEN_FIGURES = Finding(
    "unseen-figures",
    "slip",
    "Which curves and points do Figures 4–6 plot? On our ranges, Figure 4's one optimal point fits "
    "the cycle but not the total cost. The fleet and the order of Figures 5–6 fall from end to "
    "end, as Section 5 says, but jump back at some of our points.",
    settled_by="Figures 4–6, which our copy lacks.",
)
