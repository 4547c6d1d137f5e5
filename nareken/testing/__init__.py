"""The pytest plugin: `pytest --nareken paper.py` makes each claim a test."""
