"""Run the pipeline on stored flights, and keep its baselines, results and findings."""
