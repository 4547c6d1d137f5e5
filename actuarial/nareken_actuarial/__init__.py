"""Life contingencies: the international actuarial notation, and what it means."""
