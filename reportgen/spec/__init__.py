"""Bytes → located values → a validated, frozen Spec."""
