"""Numbers in lines of text, for every format that has them."""
