"""One typed function for each command, with a result that prints itself."""
