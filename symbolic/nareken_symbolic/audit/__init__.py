"""The reference interpreter: claims as declared, in mpmath, by the definitions.

It imports the declared data and nothing of the engine, so that the two cannot share a fault.
"""
