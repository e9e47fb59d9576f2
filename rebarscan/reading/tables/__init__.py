"""From a CSV file or a workbook to rows of named values, in the package's units."""
