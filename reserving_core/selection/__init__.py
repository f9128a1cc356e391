"""From several indications to one selected ultimate."""
