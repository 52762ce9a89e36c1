"""One algorithm a module, in a folder for each policy class."""
