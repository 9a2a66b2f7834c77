"""What the course teaches, one module to a topic. The public names are those of `mcbook`."""
