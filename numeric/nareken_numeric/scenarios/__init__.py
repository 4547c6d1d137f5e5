"""Files with a scenario in each row, evaluated a batch at a time."""
