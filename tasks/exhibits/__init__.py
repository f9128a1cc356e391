"""Reports as data: tables, charts and text, which every renderer draws alike."""
