"""Compiling and caching of kernels, and helpers on arrays. Nothing here knows of bars."""
