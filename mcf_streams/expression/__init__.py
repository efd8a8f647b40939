"""What a value is: sources, and the transforms and functions of them."""
