"""The paper's triangle graph."""
