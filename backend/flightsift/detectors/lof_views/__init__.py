"""Unusual approaches and take-offs, by many narrow views instead of one flattened window.

A view is one parameter's gap from like peers, to one side, in one stretch. Each second of it gets
a local outlier factor, and the highest is the score. `detector.LofViews` scores a cohort. The
published method is in `lof_tukey`.
"""

MOST_PEERS = 600
# Raised whenever the same cohort would get another score.
VERSION = "views 2"
# A score is about so many least effects beyond the peers. Under this one, nothing is flagged.
LEAST_SCORE = 3.5
