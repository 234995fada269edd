"""What the MILPs of all families share: objectives, and running CBC in a subprocess."""
