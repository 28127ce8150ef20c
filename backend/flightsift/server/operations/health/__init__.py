"""Running a deployment: its workers and jobs, readiness, metrics, backups, and checking it."""
