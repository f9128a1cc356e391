"""From a study's sources to a validated `Book`."""
