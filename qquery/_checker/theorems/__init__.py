"""The ends that follow from a problem's structure, at any size."""
