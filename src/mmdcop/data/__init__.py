"""From a user's array, frame or file to checked values and their ranks."""
