"""Certificates as self-contained files for Coq."""
