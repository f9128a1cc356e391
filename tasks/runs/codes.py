"""What is wrong with a run, or with the place for its outputs."""

from reserving_core.messages import Code


class RunCode(Code):
    # Outputs
    DESTINATION_IS_FILE = "this is a file, and the outputs need a folder. Name another."
    DESTINATION_READ_ONLY = "this folder cannot be written to. Name another."
    DESTINATION_IS_RUN = "this is a recorded run, which is never changed. Name another folder."
    EDITED_WORKBOOK_KEPT = "{path} had been edited, and is kept as {kept}. `reserve picks` reads its edits."
    RUN_FOLDER_LOCKED = (
        "The run is finished, but its folder could not be renamed: another program, such as a virus scanner or a sync "
        "client, may be holding it. It is kept as {folder}. Rename it to {run}, or the next run of record will."
    )

    # Finding a run
    UNKNOWN_RUN = "there is no run '{name}'. `reserve runs list` shows them; --study names their study."
    AMBIGUOUS_RUN = "{count} runs match '{name}'. `reserve runs list` shows them; --study names their study."
    NO_RUNS_TO_QUERY = "there are no recorded runs here. --study names their study."
    RUN_QUERY_FAILED = "{problem} The tables are {tables:join, }."
    RUN_FROM_LATER_RELEASE = "a later release wrote this run. Upgrade reserve-study to open it."
    MANIFEST_DAMAGED = "its manifest.json is missing or damaged. Restore the run, or move it away."

    # Comparing picks
    PICKS_NEED_STUDY = "The picks are not compared, because the study {study} is not beside its close, {close}."
    PICKS_OF_ONE_RUN = "Only one of the two runs has {parts:8}, so the picks there are not compared."

    # Verifying and reproducing
    RUN_ALTERED = "this run is not as it was recorded: {faults:join; }. Restore it."
    RUN_FILE_CHANGED = "{file} has changed"
    RUN_FILE_MISSING = "{file} is missing"
    MANIFEST_CHANGED = "manifest.json has changed since the run was locked"
    FIGURE_NOT_REPRODUCED = "{key} was {stored}, and is now {again}"
    ROWS_NOT_REPRODUCED = "{table} does not have the rows that it had"
