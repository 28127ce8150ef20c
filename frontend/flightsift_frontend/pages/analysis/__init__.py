"""Pages for cohorts, baselines and turbulence."""
