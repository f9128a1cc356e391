"""From files, frames and queries to one long table of cells."""
