"""Run a user's own functions: from a copy of their code, and in processes of their own."""
