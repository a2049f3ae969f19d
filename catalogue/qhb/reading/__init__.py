"""Units, quantities, tables and text encodings, as people write them."""
