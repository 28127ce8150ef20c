"""Running a deployment: backups, verification, retention, health and the demo."""
