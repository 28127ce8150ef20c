"""A deployment's workers and jobs, its readiness, its metrics, and the room that it takes."""
