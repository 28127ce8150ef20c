"""What the tests and the benchmarks share: sample files, deployments and planted faults."""
