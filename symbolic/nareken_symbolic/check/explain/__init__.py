"""What a refutation means for the authors: where it fails, by how much, and the fix."""
