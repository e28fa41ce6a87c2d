"""STEP as text (ISO 10303-21), without the CAD kernel. What is not edited stays exactly as it was saved."""
