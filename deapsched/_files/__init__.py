"""Files to and from documents: the plain dictionaries that the JSON formats describe."""
