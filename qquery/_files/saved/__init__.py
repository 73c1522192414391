"""Witnesses, circuits and programs on disk, each with its format version."""
