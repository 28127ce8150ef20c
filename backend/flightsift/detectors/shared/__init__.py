"""What several detectors are built on. Nothing here is a detector, or knows of one."""
