"""DAVAC: find where parameters stop following each other, and say which relationships changed."""

NAME = "davac"
VERSION = "2"
