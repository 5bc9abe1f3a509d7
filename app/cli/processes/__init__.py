"""Starting and ending the service's processes."""
