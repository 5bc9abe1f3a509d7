"""Writing to participants: to whom, in what words, and how it went. `outbox` queues it."""
