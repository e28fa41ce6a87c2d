"""Parts, containers, layouts, and the questions that can be asked of them. Lengths are millimetres."""
