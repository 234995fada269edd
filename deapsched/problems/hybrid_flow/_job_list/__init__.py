"""List scheduling: each job in turn passes all stages, on the machines that suit it best."""
