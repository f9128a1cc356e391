"""Tests of the methods: in hindsight on the CAS database, and on simulated claims under a limit."""
