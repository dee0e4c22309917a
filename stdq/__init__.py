"""Spoken term detection."""
