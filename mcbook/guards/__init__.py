"""What the course does not teach: checks of arguments and of users' functions, and cautions."""
