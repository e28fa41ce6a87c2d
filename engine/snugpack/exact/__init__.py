"""Contacts on the original triangles, and the last separation."""
