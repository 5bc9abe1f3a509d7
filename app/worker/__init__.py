"""Takes jobs from the queue, and calls services."""
