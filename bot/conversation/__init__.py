"""What the bot says to each thing she sends. It reads and writes the database, and never the network."""
