"""Private. Finds shards, and reads and writes files: local or remote, compressed or encoded."""
