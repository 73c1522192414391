"""A problem's symmetries, their orbits, and the blocks of the matrices that commute with them."""
