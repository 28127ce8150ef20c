"""What was flown: heights, engines, stalls, manoeuvres and close passes, for any detector.

This package knows nothing of limits or findings. Start at `manoeuvres.find_manoeuvres`.
"""
