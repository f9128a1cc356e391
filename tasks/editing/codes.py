"""What `reserve picks` has to say of a workbook's edits, and of saving them."""

from reserving_core.messages import Code


class EditCode(Code):
    # The workbook
    NAME_A_WORKBOOK = "Give the path of an exhibits.xlsx that you have edited."
    EDITED_FILE_NOT_EXCEL = (
        "the file cannot be read as an Excel workbook. Name the workbook before the study file, and save it as .xlsx, "
        "with no password."
    )
    WORKBOOK_RECORD_DAMAGED = (
        "the workbook's hidden sheet {sheet} is missing or damaged, so your edits cannot be identified. Run the study "
        "again, and make the edits in its new exhibits.xlsx."
    )
    WORKBOOK_WITHOUT_INPUTS = (
        "this workbook has no selections that can be saved to a study file. Use the workbook of a study or of a close."
    )
    AGAINST_NEEDS_CLOSE = (
        "this option applies only to the workbook of a close, and this is the workbook of a study. Leave the option "
        "out."
    )
    WORKBOOK_OF_OTHER_DATA = (
        "the workbook comes from another study, or the data have changed since it was written. Run the study again, "
        "and make the edits in its new workbook."
    )
    WORKBOOK_OF_OTHER_VALUATION = (
        "the workbook is valued at {workbook}, but the study is valued at {study}. If the workbook's run used "
        "--valuation, give the same option here."
    )

    # Inputs that cannot be taken
    INPUT_NOT_CALCULATED = (
        "this cell's formula has no saved result. Open the workbook in Excel and save it, or type the number instead."
    )
    INPUT_EMPTY = "this cell is empty. Type a number. To remove a selection, delete it from the study file."
    INPUT_NOT_A_NUMBER = "this cell holds '{value}', which the spreadsheet does not treat as a number. Type a number."
    INPUT_OUT_OF_RANGE = (
        "{value:g} is outside the allowed range of {low:g} to {high:g}. Enter a percentage as a decimal, such as 0.65 "
        "for 65%."
    )
    INPUT_OF_OTHER_DATA = (
        "this segment's data in the workbook differ from the study's. Run the study again, and make the edits in its "
        "new workbook."
    )
    INPUT_NO_LONGER_USED = (
        "no method in the study file uses this input any longer. Run the study again, and make the edits in its new "
        "workbook."
    )
    EDITED_WEIGHTS_UNBALANCED = "this origin's weights must add to 100%, but they add to {percent:.6g}%: {weights}."
    PICK_CONFLICT = (
        "this selection was {run} in the run, and has since been changed to {study} in the study file and to "
        "{workbook} in the workbook. To use the workbook's value, add --force."
    )

    # Edits that are not read back
    EDIT_OF_OTHER_STUDY = (
        "this edit belongs to the other study in the workbook. To read it, run the command again with that study's "
        "file."
    )
    EDIT_NOT_AN_INPUT = "this cell is not a selection, so its edit is not saved to the study file."
    EDIT_OUTSIDE_EXHIBITS = "this cell is outside the exhibits, so its edit is not saved to the study file."
    MORE_EDITS_NOT_READ = "Edits to {count:#more cell} are not saved to the study file. The last is at {last}."
    EXHIBIT_DELETED_OR_RENAMED = (
        "this exhibit, or one of its rows or columns, has been deleted or renamed, so any edit there is not saved to "
        "the study file."
    )

    # What the picks did
    PICKS_LOSE_METHOD = "With these picks, {method} now gives no estimate: {cause}."
    OLD_REASON_DROPPED = (
        "{subject}: the reason given for the previous selection no longer applies, and will not be printed. It was: "
        "{reason}"
    )
    PICKS_WITHOUT_REASON = "No reason is given for {count:#change}. Add the reasons to the study file, or use --reason."
    STUDY_CHANGED_SINCE_RUN = (
        "The study file has changed since the workbook was written, and those changes are kept. The {title} was {run} "
        "in that run, and {study} just before these picks."
    )
    WORKBOOK_TOTAL_DIFFERS = (
        "The workbook shows {title} of {workbook}, but the study gives {study}. Possible causes are other changes in "
        "the study file, a method that the workbook holds as a fixed value, an edit that could not be saved, or a "
        "workbook that was not recalculated."
    )

    # Saving the study file
    YAML_NOT_EDITABLE = (
        "the study file is laid out in a way that cannot be edited automatically. Make the changes by hand."
    )
    STUDY_FILE_READ_ONLY = "the study file is read-only, so the changes were not saved."
    STUDY_FILE_CHANGED_MEANWHILE = (
        "the study file was changed while this command was running, so nothing was saved. Run the command again."
    )
