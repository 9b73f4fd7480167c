"""Users' input to checked arrays, and the messages for what fails."""
