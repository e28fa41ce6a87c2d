"""Ways to better an arrangement, one to a file. `search.portfolio` lists them."""
