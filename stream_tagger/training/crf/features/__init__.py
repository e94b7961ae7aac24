"""What the trainers of feature weights share, whatever the size of the tag set."""
