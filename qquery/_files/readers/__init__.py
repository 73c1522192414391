"""Users' files and names in: graphs, operation tables, functions, and the text layer they share."""
