"""The kernels for Nengo's own operators, one family a module."""
