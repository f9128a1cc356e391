"""What is wrong with how a job was asked for, or with the machine that runs it."""

from reserving_core.messages import Code


class JobCode(Code):
    # Commands and the Python API
    BOOK_ALREADY_READ = "these data have already been read, so this setting has no effect. Pass it to read() instead."
    VALUATION_NOT_A_DATE = "'{given}' should be a date such as 2024-12-31."
    STUDY_FILE_EXISTS = (
        "this study file already exists, and may hold your selections. Choose another folder, or delete the file."
    )
    PLACEHOLDERS_PICKED = (
        "There is too little history for any method, so the study file selects a factor of 1.0 wherever the data give "
        "none. Review those factors."
    )
    DATA_ONLY_NEEDS_GROUP = "only `reserve demo group` has data files of its own. Leave this option out."
    LOCKED_TWICE = "this run is also locked at the same valuation date. The newer of the two will be used."
    STUDY_LEFT_UNLOCKED = (
        "this is a run of `reserve {kind}`, and the latest study is not locked. To lock that study, run `reserve runs "
        "lock {study}`."
    )
    SYSTEM_ERROR = "{problem}."
    FILE_IN_USE = "{problem}. If it is open in Excel or a PDF reader, close it."

    # Servers, clusters and schedules
    SERVER_NOT_A_URL = "the Prefect server must be a URL such as http://127.0.0.1:4200/api."
    SERVER_NOT_ANSWERING = "no Prefect server answers at {host}. Start it, or leave --server out."
    DASK_NOT_INSTALLED = 'this needs Dask. Install it with: pip install ".[dask]"'
    CLUSTER_NOT_ANSWERING = "no Dask scheduler answers at {address}. Give one as tcp://HOST:8786."
    CLUSTER_IN_DRAFT = "a draft runs on this machine, without Prefect. Leave out either --draft or --cluster."
    CLUSTER_WITHOUT_WORKERS = "the Dask scheduler at {address} had no worker after {seconds} seconds. Start one."
    WORKERS_WITH_OTHER_CODE = (
        "these Dask workers do not have the same release of reserve-study as this machine: {workers}. Install the "
        "same release on each, and restart them."
    )
    WORKERS_KEEP_DYING = (
        "A worker process was lost {tries} times in a row, most likely because the machine ran out of memory. Run "
        "again with fewer --workers, or with fewer draws."
    )
    NO_SCHEDULE = (
        "the study file has no schedule. Add one, with a timezone and a cron schedule for close, study or retro."
    )
    SCHEDULE_NOT_CRON = "'{given}' is not a valid cron schedule. An example is '0 6 5 1,4,7,10 *'."

    # The schedule's log. The server may see those that hold only dates.
    RUN_STARTED = "The run for {valuation} has started."
    STUDY_RUNS_ON_COPY = (
        "The study for {valuation} runs on the rolled copy {copy}. To adopt it, put it in place of {own}."
    )
    AWAITING_CONFIRMATION = "These await confirmation: {judgments:all}. See `reserve confirm {path}`."
    RUN_FINISHED = "The run for {valuation} is finished."
    HINDSIGHT_RUN_FINISHED = "The hindsight test is finished."
    WAITING_FOR_DATA = "The data for {valuation} have not arrived. The next check is at {due:%Y-%m-%d %H:%M} UTC."
    DATA_NOT_YET_READABLE = "The data for {valuation} cannot be read yet:\n{problem}"
    DATA_NEVER_ARRIVED = (
        "The data for {valuation} have not arrived after {tries:#check}, so nothing was run. When they do, run the job "
        "with --valuation {valuation}."
    )
    RUN_ALREADY_RECORDED = "The run for {valuation} is already recorded as {run}, so it is not repeated."
    RUN_SUSPENDED = "The service has stopped. The run for {valuation} will resume when it starts again."
    RUN_RESUMED = "The service has started, and resumes the run for {valuation}."
    RUN_NO_LONGER_SCHEDULED = "The run for {valuation} is dropped, because the job is no longer in the schedule."
    LOOK_NOT_STARTED = "A waiting run could not be started, and will be tried again: {problem}"
    SCHEDULED_RUN_FAILED = "The run failed with {kind}:\n{problem}"
    SEE_SCHEDULE_LOG = "An error stopped the {job}. See {log}."
