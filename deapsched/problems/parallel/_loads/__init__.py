"""The specialist for objectives that depend on machine loads alone."""
