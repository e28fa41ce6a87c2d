"""The Packing tab. Every widget mirrors one `Workbench`, and edits through it."""
