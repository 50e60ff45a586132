"""The language of cuts and variables: ROOT's spelling, parsed and evaluated without `eval`."""
