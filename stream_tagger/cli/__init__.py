"""Private. Argument parsing and display; a module a command, imported lazily."""
