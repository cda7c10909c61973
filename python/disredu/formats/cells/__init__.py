"""What the rows and columns of a table mean, and the lists and weights that go with one."""
