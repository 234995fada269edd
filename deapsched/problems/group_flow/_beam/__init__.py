"""Beam search for long flow lines without groups, setups or releases."""
