"""Cat states, and the wells in phase space that hold them."""
