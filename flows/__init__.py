"""The command line, and one Prefect flow for each job."""
