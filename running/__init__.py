"""From a request to a scored, stored `Run`."""
