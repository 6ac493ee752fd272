"""Draw replicates and fit them. A change to any file here refits the study."""
