"""What we say to users: errors, warnings and their remedies."""
