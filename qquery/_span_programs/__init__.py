"""Span programs and their witnesses."""
