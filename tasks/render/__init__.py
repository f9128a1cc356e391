"""One report, drawn as HTML, PDF and Excel."""
