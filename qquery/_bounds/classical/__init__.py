"""The classical complexity measures."""
