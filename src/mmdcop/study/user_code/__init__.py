"""Call a user's functions: from a copy of their code, seeded, and in a watched process."""
