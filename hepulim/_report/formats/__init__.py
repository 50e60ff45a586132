"""One module per output format, each with `render(findings)`, from file names to contents."""
