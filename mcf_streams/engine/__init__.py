"""Sources, expression trees, and the drivers that expand them."""
