"""One reader for each kind of file, and the steps that the readers of text share."""
