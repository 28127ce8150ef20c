"""Unusual approaches: the local outlier factor with Tukey fences (Jasra and others, 2022).

`plan_cohorts` groups the approaches into cohorts, and `detector.LofTukey` scores a cohort.
"""

# Raised whenever the same cohort would get another score.
VERSION = "1"
