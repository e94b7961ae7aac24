"""Private. The command line: its arguments, commands and display."""
