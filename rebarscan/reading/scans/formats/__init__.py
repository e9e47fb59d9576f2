"""One reader a format, each from a file's bytes to a `Scan`."""
