"""What every change that a user makes goes through.

`asking` puts a question before harm, `merging` keeps a colleague's newer work, and `repeats`
answers a request that arrives twice without doing it twice.
"""

from datetime import timedelta

# For this long, whatever a change would destroy can still be brought back.
UNDO_WITHIN = timedelta(days=30)
