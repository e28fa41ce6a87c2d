"""What the window edits, without Qt: immutable states, the edits between them, and their storage."""
