"""Executing the notebooks and rendering them, as the whole book or as one chapter's run."""
