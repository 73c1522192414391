"""What the semidefinite solvers share: cones, symmetry blocks and the interior-point method."""
