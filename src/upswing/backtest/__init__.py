"""Replays of the past: the loop, its store, the scores, the pages, and a module for each kind."""
