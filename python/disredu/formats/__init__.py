"""Files and foreign libraries, to and from a distributed graph."""
