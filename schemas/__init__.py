"""What valid input looks like: pydantic models for study files, and pandera schemas for tables."""
