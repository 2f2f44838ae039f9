"""A trial and its arms, as every analysis takes them."""
