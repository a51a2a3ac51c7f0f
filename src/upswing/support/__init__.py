"""Plumbing that knows nothing of epidemics: errors, text, files, progress and the kernels."""
