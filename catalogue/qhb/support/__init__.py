"""Errors, limits, progress, threads and root finders. Nothing here knows any physics."""
