"""Apart from the package's index, so that the modules which need it form no cycle with that."""

VERSION = "0.1.0"
