"""Proofs and counterexamples for one statement on one domain."""
