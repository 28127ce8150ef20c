"""The safeguards that every user's change goes through.

`asking` gets a confirmation before a harmful change, `merging` keeps a colleague's newer work, and
`repeats` answers a request that arrives twice without carrying it out twice.
"""

from datetime import timedelta

# For this long, whatever a change would destroy can still be brought back.
UNDO_WITHIN = timedelta(days=30)
