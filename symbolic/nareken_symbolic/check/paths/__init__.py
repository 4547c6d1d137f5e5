"""Claims on paths, each decided by putting ordinary claims to the judge."""
