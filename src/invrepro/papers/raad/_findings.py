"""The causes whose summaries need no computed number."""

from invrepro.ledger import Finding

MISTYPED_DIGITS = Finding(
    "mistyped-digits",
    "slip",
    "Two numbers have one wrong digit each. Example 1 closes with an order of 201, just "
    "after printing 251. Table 2's 51.67 is the only cell of Tables 1–2 that does not fit the "
    "interest rate of all the others.",
)
LAST_DIGITS = Finding(
    "last-digits",
    "slip",
    "Were a few costs in the text worked out with other rounding than the tables? Example 1's "
    "16.72 and 62.72, Example 3's 89.08 and Eq. 21's 307.22 are off in the last digit. Each fits "
    "some interest rate that rounds to 0.077, and no decision depends on them.",
    settled_by="The unrounded interest rate of each calculation.",
)
LOST_RADICAL = Finding(
    "lost-radical",
    "slip",
    "Does a square root stand over Example 1's 0.36? It is the value under the root of Step 2. "
    "The multiples round to 1 either way.",
    settled_by="Example 1 as it was typeset.",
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
    "printed value is that of f(17), and the optimum is unaffected.",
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
CUBIC_SIGNS = Finding(
    "cubic-signs",
    "slip",
    "Do a and b in Eqs. 16–17 carry the minus signs of Eq. 15? Our copy has none, and Eq. 18 then "
    "has no positive root. With them it gives the multiples of the examples.",
    settled_by="Eqs. 15–18 as they were typeset.",
)
CUBIC_EXPONENT = Finding(
    "cubic-exponent",
    "slip",
    "Is the a⁸ in our copy of Eq. 19 an a⁶? With that one character changed, it is Cardano's "
    "formula and solves Eq. 18.",
    settled_by="Eq. 19 as it was typeset.",
)
WHICH_CURVE = Finding(
    "which-curve",
    "slip",
    "Which curve of Figure 4 has the one optimal point? The text names none. Over our range of "
    "demand the total cost only rises, but the cycle has a lowest point.",
    settled_by="The axes of Figure 4, which our copy lacks.",
)
TREND_GRID = Finding(
    "trend-grid",
    "slip",
    "At which values are Figures 5 and 6 drawn? The fleet and the order fall from end to end of "
    "our ranges, as Section 5 says. They also jump back at points that depend on our grid.",
    settled_by="The plotted points of Figures 5 and 6, which our copy lacks.",
)
