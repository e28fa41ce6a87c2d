"""One file for each rule. A rule names the faults of a layout, and narrows what a copy may do."""
