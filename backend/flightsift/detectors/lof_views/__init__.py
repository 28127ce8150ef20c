"""Unusual approaches and take-offs, by many narrow views instead of one flattened window.

A view is one parameter's gap from similar peers, in one direction, in one stretch of time. Each
second of each view gets a local outlier factor (LOF), and the highest is the score.
`detector.LofViews` scores a cohort. The published method is in `lof_tukey`.
"""

MOST_PEERS = 600
# Raised whenever the same cohort would get another score or sentence.
VERSION = "views 3"
# A score is roughly the gap from the peers, as a multiple of the least difference that matters.
# Nothing is flagged below this score.
LEAST_SCORE = 3.5
