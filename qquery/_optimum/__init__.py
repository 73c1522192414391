"""The best possible algorithms: the least quantum error, and the classical measures beside it."""
