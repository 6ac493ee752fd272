"""Cut an experiment into jobs, and let joblib spread each job over its threads."""
