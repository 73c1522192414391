"""Drawings and figures."""
