"""Splitting compounds."""
