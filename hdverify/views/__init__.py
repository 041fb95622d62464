"""What people see: text, plots and HTML."""
