"""The command line: options in, library call, summary out."""
