"""The Celery worker. It holds no logic: its one task runs the next job in the job table."""
