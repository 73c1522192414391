"""What is computed: the problem type, its catalogue, certificates and symmetry."""
