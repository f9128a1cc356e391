"""Run folders: written aside, renamed into place, and never changed."""
