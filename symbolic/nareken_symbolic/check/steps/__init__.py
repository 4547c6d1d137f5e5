"""Deciding a manuscript's steps: floats find the premises, and the engine gives the verdict."""
