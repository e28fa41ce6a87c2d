"""One reader per mesh format. Each gives a `Model`, or refuses with a cause that follows the file name."""
