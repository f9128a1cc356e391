"""How steps are run: directly, in worker processes, or as Prefect tasks."""
