"""What was flown: heights, engines, stalls, manoeuvres and close passes, for any detector to use.

Nothing here knows of limits or findings. `manoeuvres.find_manoeuvres` is the usual way in.
"""
