"""What stands on the library: the comparison, the cache, commands, experiments and the terminal."""
