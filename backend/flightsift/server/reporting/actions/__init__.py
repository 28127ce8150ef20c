"""What the office decided to do, and whether the rate that it aimed at moved."""
