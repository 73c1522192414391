"""What the certificates of a problem are copies of, so that its inputs need no list."""
