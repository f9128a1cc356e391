"""One file for each job. It lists the job's steps, which `runtime` runs."""
