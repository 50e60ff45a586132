"""YAML and CSV to frozen, typed objects."""
