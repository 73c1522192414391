"""Experiment configs, their running, and their tables and figures."""
