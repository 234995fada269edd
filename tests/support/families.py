"""What the tests that run on every family need to know about each."""

from deapsched.problems._registry import family_named
from tests.support import parallel

REFERENCES = {"parallel": parallel}
SAMPLES = {"parallel": "parallel/crew"}
ENCODINGS = [(name, encoding) for name in REFERENCES for encoding in family_named(name).encodings]
