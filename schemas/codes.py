"""What is wrong with a setting, or with the file that holds it."""

from reserving_core.messages import Code


class SettingCode(Code):
    # Keys and values
    INVALID_SETTING = "{rule}"
    UNKNOWN_KEY = "unknown key '{key}'. {hint}"
    MARK_MISPLACED = "confirmed is true or false, and goes in a block that takes a reason."
    MISSING_KEY = "the key '{key}' is missing. Add it."
    KEY_WITHOUT_VALUE = (
        "'{key}' is no key here, and has no value. Write numbers without commas, put a space after each colon, and "
        "put text that has a comma in quotation marks."
    )
    NOT_A_CHOICE = "'{value}' is not allowed. {hint}"
    WRONG_TYPE = "'{value}' should be {expected}."
    WRONG_STRUCTURE = "this should be {expected}."
    VALUE_OUT_OF_BOUNDS = "'{value}' {bound}."
    NOT_A_VARIABLE_NAME = "this must be the name of an environment variable, such as LOSS_DB_URL, and not its value."
    NOT_AN_ASSIGNMENT = "'{pair}' should be KEY=VALUE, such as date_order=day_first, and each key is set once."

    # What was expected instead
    DID_YOU_MEAN = "Did you mean '{nearest}'?"
    VALID_KEYS = "The keys here are {names:join, }."
    VALID_CHOICES = "The choices are {names:join, }."
    EXPECTED_NUMBER = "a number, with no thousands separators or percent sign"
    EXPECTED_FINITE = "a finite number"
    EXPECTED_INTEGER = "a whole number"
    EXPECTED_BOOLEAN = "true or false"
    EXPECTED_TEXT = "text"
    EXPECTED_DATE = "a date such as 2024-12-31"
    EXPECTED_LIST = "a list"
    EXPECTED_MAPPING = "keys with values"

    # Files
    CANNOT_OPEN_FILE = "it cannot be opened ({cause}). {remedy}"
    INIT_WRITES_STUDY = "`reserve init` writes a study file."
    TEXT_NOT_UTF8 = "it is not UTF-8 text. Save it as UTF-8."
    YAML_SYNTAX = (
        "{problem}. Indent with spaces, give each key once, and put text that has a colon or # in quotation marks."
    )
    YAML_UNREADABLE = "it cannot be read as YAML ({problem}). Check its dates and symbols."
    YAML_TOO_DEEP = "it is nested more than {most} levels deep, which no setting needs. Remove the extra levels."
    YAML_ALIASES_TOO_LARGE = (
        "its aliases (*name) stand for more than {most:,} values. Put shared settings under defaults, and do not "
        "nest aliases in one another."
    )
    YAML_ALIAS_IN_ITSELF = "the alias *{anchor} is inside the value that it names, so it has no end. Remove it."
    MORE_PROBLEMS_UNLISTED = "there may be more problems than those listed. Correct these, and check again."
    YAML_WITHOUT_KEYS = "it holds no keys. `reserve init` writes a study file to start from."
