"""What the commands share: arguments, the guard, messages and display."""
