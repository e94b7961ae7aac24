"""Private. Shows results: the HTML report, plots and CSV."""
