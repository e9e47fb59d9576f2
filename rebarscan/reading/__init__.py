"""Files in: `scans/` gives a `Scan`, `tables/` gives rows of named values, and `trim_file` a user's corrections."""
