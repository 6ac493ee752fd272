"""From fits to tables and verdicts."""
