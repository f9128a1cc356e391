"""What `reserve picks` has to say of a workbook's edits, and of saving them."""

from reserving_core.messages import Code


class EditCode(Code):
    # The workbook
    NAME_A_WORKBOOK = "Name an exhibits.xlsx."
    EDITED_FILE_NOT_EXCEL = "it cannot be read as an Excel workbook. Save it as .xlsx, with no password."
    WORKBOOK_RECORD_DAMAGED = (
        "its hidden sheet {sheet} is missing or damaged, so there is no telling what was edited. Edit the "
        "exhibits.xlsx of a new run."
    )
    WORKBOOK_WITHOUT_INPUTS = "it has no input that a study file keeps. Name a study's or a close's workbook."
    AGAINST_NEEDS_CLOSE = "this is for the workbook of a close, and that is a study's."
    WORKBOOK_OF_OTHER_DATA = (
        "its figures are of another study, or of data that have changed since. Edit a new run's workbook."
    )
    WORKBOOK_OF_OTHER_VALUATION = (
        "it is valued at {workbook}, and the study at {study}. If the run was made with --valuation, give that here."
    )

    # Inputs that cannot be taken
    INPUT_NOT_CALCULATED = (
        "its formula has no saved result. Open the workbook in a spreadsheet and save it, or type the number."
    )
    INPUT_EMPTY = "it is empty. Type a number; to remove a selection, delete it in the study file."
    INPUT_NOT_A_NUMBER = "it holds '{value}', which is not a number to the spreadsheet. Type one."
    INPUT_OUT_OF_RANGE = "{value:g} is not from {low:g} to {high:g}. A share of 65% is 0.65."
    INPUT_OF_OTHER_DATA = "this segment's data are not those of the study. Edit a new run's workbook."
    INPUT_NO_LONGER_USED = "the study file no longer has a method that uses this. Edit a new run's workbook."
    EDITED_WEIGHTS_UNBALANCED = "this origin's weights add to {percent:.6g}%, not to 100%: {weights}."
    PICK_CONFLICT = (
        "the run had {run}, the study file now has {study}, and the workbook has {workbook}. To take the workbook's, "
        "add --force."
    )

    # Edits that are not read back
    EDIT_OF_OTHER_STUDY = "this belongs to the workbook's other study. To read it, name that study file."
    EDIT_NOT_AN_INPUT = "this cell is not an input of the study file, so its edit is not read back."
    EDIT_OUTSIDE_EXHIBITS = "this cell is outside the exhibits, so its edit is not read back."
    MORE_EDITS_NOT_READ = "Edits to {count:#more cell} are not read back, the last at {last}."
    EXHIBIT_DELETED_OR_RENAMED = (
        "it, or one of its rows or columns, has been deleted or renamed, so an edit there is not read back."
    )

    # What the picks did
    PICKS_LOSE_METHOD = "With these picks, {method} now gives no estimate: {cause}."
    OLD_REASON_DROPPED = "{subject}: the reason for the old choice no longer stands beside it: {reason}"
    PICKS_WITHOUT_REASON = "No reason is given for {count:#change}. Add each to the study file, or use --reason."
    STUDY_CHANGED_SINCE_RUN = (
        "The run's {title} was {run}, and the study file gave {study} before these picks: it has changed since, and "
        "those changes are kept."
    )
    WORKBOOK_TOTAL_DIFFERS = (
        "The workbook shows {title} of {workbook}, and the study gives {study}. The study file has other changes, or "
        "else a method in it is a fixed value, an edit was not read back, or it was not recalculated."
    )

    # Saving the study file
    YAML_NOT_EDITABLE = "its layout is one that cannot be edited safely. Make the changes by hand."
    STUDY_FILE_READ_ONLY = "it is read-only, so the picks were not written."
    STUDY_FILE_CHANGED_MEANWHILE = "it was changed while the picks were being read. Run the command again."
