"""Messages going out: claimed from the outbox under a lease, within one rate budget for all workers."""
