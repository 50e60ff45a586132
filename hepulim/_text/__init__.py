"""Labels and numbers as people type them."""
