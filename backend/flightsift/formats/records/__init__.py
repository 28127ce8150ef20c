"""Readers of an operator's other records: rosters, work logs and weather reports.

Each keeps the rows that it can read, and names the others with their cause.
"""
