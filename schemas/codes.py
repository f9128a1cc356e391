"""What is wrong with a setting, or with the file that holds it."""

from reserving_core.messages import Code


class SettingCode(Code):
    # Keys and values
    INVALID_SETTING = "{rule}"
    UNKNOWN_KEY = "'{key}' is not a recognised key here. {hint}"
    MARK_MISPLACED = "confirmed must be true or false, and is allowed only in a block that can have a reason."
    MISSING_KEY = "the key '{key}' is missing. Add it."
    KEY_WITHOUT_VALUE = (
        "'{key}' is not a recognised key, and has no value. Check that numbers have no commas, that each colon has a "
        "space after it, and that any text with a comma is in quotation marks."
    )
    NOT_A_CHOICE = "'{value}' is not a valid choice here. {hint}"
    WRONG_TYPE = "'{value}' should be {expected}."
    WRONG_STRUCTURE = "this should be {expected}."
    VALUE_OUT_OF_BOUNDS = "'{value}' {bound}."
    NOT_A_VARIABLE_NAME = "this must be the name of an environment variable, such as LOSS_DB_URL, and not its value."
    NOT_AN_ASSIGNMENT = (
        "'{pair}' should have the form KEY=VALUE, such as date_order=day_first, and each key can be set only once."
    )

    # What was expected instead
    DID_YOU_MEAN = "Did you mean '{nearest}'?"
    VALID_KEYS = "The keys allowed here are {names:join, }."
    VALID_CHOICES = "The choices are {names:join, }."
    EXPECTED_NUMBER = "a number, with no thousands separators or percent sign"
    EXPECTED_FINITE = "a finite number"
    EXPECTED_INTEGER = "a whole number"
    EXPECTED_BOOLEAN = "true or false"
    EXPECTED_TEXT = "text"
    EXPECTED_DATE = "a date such as 2024-12-31"
    EXPECTED_LIST = "a list"
    EXPECTED_MAPPING = "a block of keys and values, such as {{key: value}}"

    # Files
    CANNOT_OPEN_FILE = "the file cannot be opened ({cause}). {remedy}"
    INIT_WRITES_STUDY = "To start a new study file, run `reserve init`."
    TEXT_NOT_UTF8 = "the file is not UTF-8 text. Save it as UTF-8."
    YAML_SYNTAX = (
        "this is not valid YAML ({problem}). Indent with spaces, give each key only once, and put text that contains a "
        "colon or # in quotation marks."
    )
    YAML_UNREADABLE = "the file cannot be read as YAML ({problem}). Check its dates and symbols."
    YAML_TOO_DEEP = "the settings are nested more than {most} levels deep. Remove the extra levels."
    YAML_ALIASES_TOO_LARGE = (
        "the file's aliases (*name) expand to more than {most:,} values. Put shared settings under defaults, and do "
        "not nest aliases inside one another."
    )
    YAML_ALIAS_IN_ITSELF = "the alias *{anchor} is inside the value that it refers to. Remove it."
    MORE_PROBLEMS_UNLISTED = "there may be more problems than those listed. Correct these, and check again."
    YAML_WITHOUT_KEYS = "the file has no settings. To start a new study file, run `reserve init`."
