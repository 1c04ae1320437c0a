"""Fills an installation through the API and the commands. Each step adds to `known`."""
