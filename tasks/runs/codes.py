"""What is wrong with a run, or with the place for its outputs."""

from reserving_core.messages import Code


class RunCode(Code):
    # Outputs
    DESTINATION_IS_FILE = "this is a file, and the outputs need a folder. Choose a folder."
    DESTINATION_READ_ONLY = "this folder is not writable. Choose another folder."
    DESTINATION_IS_RUN = "this folder is a recorded run, which cannot be changed. Choose another folder."
    EDITED_WORKBOOK_KEPT = (
        "{path} had been edited, so it has been kept as {kept}. To save its edits to the study file, use `reserve "
        "picks`."
    )
    RUN_FOLDER_LOCKED = (
        "The run finished, but its folder could not be renamed. Another program, such as a virus scanner or a sync "
        "client, may be using it. The run is kept as {folder}. Rename it to {run}, or the next recorded run will do so."
    )

    # Finding a run
    UNKNOWN_RUN = (
        "there is no run '{name}'. Use `reserve runs list` to see the runs, and --study if the study is in another "
        "folder."
    )
    AMBIGUOUS_RUN = "{count} runs match '{name}'. Give more of the run's id, which `reserve runs list` shows."
    NO_RUNS_TO_QUERY = "there are no recorded runs here. Use --study if the study is in another folder."
    RUN_QUERY_FAILED = "{problem} The tables are {tables:join, }."
    RUN_FROM_LATER_RELEASE = "this run was written by a later version of reserve-study. Upgrade to open it."
    MANIFEST_DAMAGED = (
        "this run's manifest.json is missing or damaged. Restore the run from a backup, or move it out of runs/."
    )

    # Comparing picks
    PICKS_NEED_STUDY = (
        "The selections are not compared, because the study {study} is not in the same folder as its close, {close}."
    )
    PICKS_OF_ONE_RUN = "The selections for {parts:8} are not compared, because they are in only one of the two runs."

    # Verifying and reproducing
    RUN_ALTERED = "this run has been altered since it was recorded: {faults:join; }. Restore it from a backup."
    RUN_FILE_CHANGED = "{file} has changed"
    RUN_FILE_MISSING = "{file} is missing"
    MANIFEST_CHANGED = "manifest.json has changed since the run was locked"
    FIGURE_NOT_REPRODUCED = "{key} was {stored}, and is now {again}"
    ROWS_NOT_REPRODUCED = "{table} no longer has the same rows"
