"""Databases that each release made, in VERSION/ENGINE, and the code that makes and opens them.

All secrets in them were made for the tests and guard nothing.
"""
