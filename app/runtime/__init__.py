"""The running of processes: settings, logs, children and the queue. No rule of a match."""
