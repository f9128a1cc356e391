"""Actuarial mathematics on arrays. Leading axes are batches; nothing here reads or writes."""
