"""Row and column labels, read as times and as grid positions."""
