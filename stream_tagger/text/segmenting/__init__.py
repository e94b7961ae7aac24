"""The passes that find words where spaces do not show them: inside runs, and across spaces."""
