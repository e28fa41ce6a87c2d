"""First layouts, made without descent."""
