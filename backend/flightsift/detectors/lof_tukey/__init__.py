"""Unusual approaches: the local outlier factor with Tukey fences (Jasra and others, 2022).

`cohorts.plan_cohorts` decides who is compared with whom, and `detector.LofTukey` scores a cohort.
"""

NAME = "lof"
# Raised whenever the same cohort would get another score.
VERSION = "1"
