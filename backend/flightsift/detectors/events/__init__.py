"""Measurements of each take-off, approach and flight, and events where one passes a limit."""

NAME = "events"
VERSION = "5"
