"""What the workbench has to say of a session: its file, its other tabs, and its runs."""

from reserving_core.messages import Code


class WorkbenchCode(Code):
    # Opening
    ALREADY_OPEN = (
        "this study is already open in another `reserve open`. Use the address that it printed, or stop it first."
    )
    JOURNAL_DAMAGED = "this file of unsaved changes cannot be read. Move or delete it, and open the study again."
    PORT_NOT_FREE = "port {port} cannot be used: {cause}. Give another port, or 0 for any free one."
    NO_STUDY_THERE = "there is no such study file. To start a new study, give the name of a folder."
    NEEDS_THE_ADDRESS = (
        "Open the full address that `reserve open` printed. The address changes each time that the command starts."
    )
    WORK_RESTORED = "Your unsaved work from last time has been restored ({count:#change})."

    # Changes from elsewhere
    FILE_READ_AGAIN = "{file} was changed outside the workbench, and has been reloaded."
    STUDY_FILE_REMOVED = "{file} is no longer in the folder, so you can start a new study."
    DATA_READ_AGAIN = "The data have changed, and have been reloaded."
    FILE_CHANGED_OUTSIDE = (
        "{file} was changed outside the workbench, and you have unsaved changes here. Nothing can be saved until you "
        "choose which changes to keep."
    )
    PAGE_WAS_BEHIND = (
        "Your change was not applied, because the study had been changed in another tab or outside the workbench. This "
        "page is now up to date."
    )
    CHANGE_HELD = (
        "The study file now has {now} here, which your change would replace. If you still want the change, enter it "
        "again."
    )

    # Changes and saving
    METHOD_STILL_RUNNING = "it is still being calculated"
    STUDY_NOT_READABLE = "The study cannot be read yet. The Data page explains why."
    FAULTY_CHANGES_PENDING = (
        "Nothing was saved, because {count:#change} cannot be applied. The Finish page has the details."
    )
    STUDY_SAVED = "Saved {count:#change} to {file}."
    CHANGE_UNDONE = "Undone: {subjects:join; }."
    CHANGE_REDONE = "Redone: {subjects:join; }."
    UNDONE_PAST_SAVE = (
        "You have undone a change that was already saved. It stays in the study file until you save again."
    )
    REDONE_TO_SAVE = "You have redone a change that had been saved."
    SAVE_NOT_UNDONE = (
        "That cannot be undone, because the study file was edited after it was saved, and that edit would be lost."
    )
    NO_SUCH_CHANGE = "That change is no longer pending."
    LATER_CHANGE_NEEDS_IT = "A later change depends on this one: {cause}"
    BACKGROUND_FAILED = "The ranges could not be calculated, because of an error in the program: {problem}"

    # Runs
    SAVE_BEFORE_RUNNING = "Save your pending changes first, because a run uses the saved study file."
    RUN_UNDER_WAY = "A run is already in progress. Wait for it to finish."
    NO_SUCH_RECORDED_STUDY = "This folder has no recorded study {run}."
    RUN_LOCKED_ALREADY = "{run} is already locked."

    # A new study
    UPLOAD_NOT_DATA = (
        "{name} is not a type of file that can be read. Use a file whose name ends in one of these: {endings:join, }."
    )
    UPLOAD_NAME_TAKEN = (
        "The folder already has a different file named {name}, which has not been replaced. Rename your file, and add "
        "it again."
    )
    STUDY_STARTED_ALREADY = (
        "This folder already has a study file. To read another data file, list it under data in the study file."
    )
    NO_CLAIM_DATA = "Individual claims cannot be shown, because the data are not at claim level."
