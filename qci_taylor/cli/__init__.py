"""The command line: options, tables, progress bars and plots."""
