"""Tables, migrations, queries and encryption."""
