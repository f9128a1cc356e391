"""Jinja templates, style sheets and starter studies."""
