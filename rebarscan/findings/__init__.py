"""From the damage to the tables and descriptions that a result gives: slices, bends, a fracture, and notices."""
