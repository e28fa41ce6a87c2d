"""Small widgets that know nothing of packing."""
