"""What the reader says of files, databases, workbooks and their cells."""

from reserving_core.messages import Code


class FileCode(Code):
    # Files and databases: opening and decoding
    NO_SUCH_FILE = "there is no such file. Check the path."
    DATA_PATH_IS_FOLDER = "there is no such file (it is a folder). Check the path."
    DATA_FILE_UNREADABLE = "it cannot be opened ({cause}). Close it in other programs."
    DATA_FILE_EMPTY = "the file is empty: it has no rows."
    DAMAGED_PARQUET = "it is a damaged Parquet file. Export it again."
    WRONG_ENCODING = "it is not {encoding} text. {remedy}"
    UNKNOWN_FILE_FORMAT = (
        "it is not text in a usual encoding, a workbook or Parquet. Save it as CSV UTF-8, or: {remedy}"
    )
    READ_AS_WINDOWS_1252 = "It is not UTF-8, and is read as Windows-1252. If names look wrong, set encoding."
    MIXED_ENCODINGS = (
        "It begins as UTF-8, but row {row} is not, so all of it is read as Windows-1252. Accents will look wrong, and "
        "one name may be read as two. Save it again as CSV UTF-8."
    )
    MALFORMED_CSV = "it cannot be read as CSV ({cause}). Check the quotation marks."
    UNCLOSED_QUOTE = "a quotation mark is never closed"
    QUOTE_SWALLOWS_ROWS = "a stray quotation mark joins {count:,} rows into one"
    UNEVEN_ROWS = "Its quotation marks or line ends are uneven, so it is read line by line, which is slower."
    LOADED_WHOLE = "It is not one long table with even rows, so it is loaded whole, which is slower."
    UNITS_ROW = "This row gives the units, {units}. The amounts are read as they are written, and are not scaled."
    UNITS_DIFFER = (
        "This row gives different units: {units}. The amounts are read as they are written, and are not scaled, so "
        "put all that the study uses in one unit."
    )
    ROW_WIDER_THAN_HEADER = "it has more cells than the header. An amount or a name with commas needs quotation marks."
    NO_TABLE_FOUND = (
        "no table was found. A long table needs headers such as accident_year, valuation_date and paid; a wide one "
        "needs origins down the side and ages across the top. If the headers differ: {remedy}"
    )
    NO_ROWS = "there are no rows."
    NO_ROWS_UNDER_HEADER = "there are no rows under the header. Export the data again."
    NO_ROWS_WITH_AMOUNTS = "there are no rows with amounts."

    # Files and databases: a series of files
    SERIES_COLUMNS_DIFFER = "its columns differ from those of {first}. Read it under also."
    FILES_DATED_BY_NAME = "Each file's valuation date is taken from its name."
    FILE_UNDATED = "it has no valuation column, and no date such as 2024-12-31 in its name. Add one."

    # Files and databases: queries. The URL holds a password, so no figure may carry any part of it.
    DATABASE_URL_UNSET = "the environment variable {variable} is not set. Put the database's URL in it."
    DATABASE_URL_MALFORMED = "{variable} is no URL such as postgresql+psycopg://user:password@host/db."
    SQLITE_FILE_MISSING = "the SQLite file that {variable} names does not exist."
    DATABASE_DRIVER_MISSING = "the database's driver is not installed ({cause}). Install it with pip."
    DATABASE_UNREACHABLE = "the database refused or did not answer. Check the host, user and password in {variable}."
    DATABASE_QUERY_FAILED = "the query failed: {cause}"
    NOT_A_QUERY = "it begins with '{word}', and only a query is run. Write one that begins with SELECT or WITH."
    SEVERAL_STATEMENTS = "it holds several statements, and only one query is run. Remove the others."
    QUERY_CHANGES_DATA = (
        "it holds {word}, which could change the database, so it is not run. Write a query that only reads. If that "
        "word is a column's name, put it in quotation marks."
    )
    DATABASE_NOT_READ_ONLY = (
        "A {backend} database cannot be opened read-only from here. Nothing is committed, but use an account that "
        "may only read."
    )

    # Files and databases: time zones
    DAYS_IN_ZONE = "The times in '{column}' have a time zone. Each is dated by its day in {zone}."
    LOCAL_MIDNIGHTS = (
        "The times in '{column}' are at {time} UTC, or at one other hour, as midnight in a zone east of Greenwich "
        "would be. If so, each is dated a day early. Export the column as dates."
    )
    UNKNOWN_TIME_ZONE = "its time zone, '{zone}', is not known. Export the column as dates, or in UTC."

    # Files and databases: the CAS database
    CAS_MEASURES = "Reported is incurred less bulk, carried is incurred less paid, and premium is net earned."
    CAS_COLUMNS_MISSING = (
        "the CAS layout needs the columns GRCODE, AccidentYear, DevelopmentYear, IncurLoss, CumPaidLoss, BulkLoss and "
        "EarnedPremNet."
    )
    CAS_LINES_SIDE_BY_SIDE = "it holds several lines side by side. Stack them, with a LOB column."
    CAS_ROWS_UNREADABLE = "there are no rows that can be read."
    CAS_COMPANY_UNKNOWN = "there is no company {company} in the {vintage} vintage.{hint}"
    CAS_SIMILAR_COMPANIES = " Codes like it are {companies:join, }."
    CAS_LINE_MISSING = "company {company} has no {line}. Its lines are {lines:join, }."

    # Workbooks: sheets
    DAMAGED_WORKBOOK = "it cannot be opened as a workbook ({cause}). Save it again as xlsx, with no password."
    WORKBOOK_TOO_LARGE = "it unpacks to {megabytes:,} MB, and the limit is {limit} MB. Save the data as CSV or Parquet."
    SHEET_TOO_LARGE = "cell {cell} stretches a sheet past {limit:,} cells. Delete stray cells, or save the data as CSV."
    CELL_REPEATED = "cell {cell} is repeated {count:,} times. Delete the copies, or save the data as CSV."
    XLSB_PARTLY_READ = (
        "In an xlsb workbook, a cell with an error reads as empty, and merged and hidden cells are not seen. Save it "
        "as xlsx to have them checked."
    )
    UNKNOWN_SHEET = "there is no sheet '{sheet}'. The sheets are {sheets:join, }."
    HIDDEN_SHEETS = "Hidden sheets are not read: {sheets:join, }."
    SHEETS_WITHOUT_TABLES = "No table is found on: {sheets:join, }."
    SHEETS_DATED_BY_TITLE = "Each sheet's valuation date is taken from its title or its name: {dates}."
    SHEETS_UNDATED = (
        "its tables have no valuation column, and no date of their own in each title or sheet's name. Add the column, "
        "or title each one as: Valued as of 2024-12-31."
    )

    # Workbooks: cells
    FURTHER_PLACES = " and {count:,} more"
    STRAY_CELLS = "Cells that lie far from all the others are not read: {places:join, }{more}. Delete them."
    ERROR_CELLS = "Some cells hold an error in place of a value: {places:join, }{more}. Check that none is data."
    MERGED_AMOUNTS = (
        "An amount in a merged cell is read once, in its first row and column: {places:join, }{more}. If it applies "
        "to the others too, unmerge the cell and write it in each."
    )
    HIDDEN_ROWS = "Hidden rows are read like any others: {places:join, }{more}. Delete any that do not belong."
    HIDDEN_COLUMNS = "Hidden columns are read like any others: {places:join, }{more}."
    SERIALS_FROM_1904 = "The workbook counts days from 1904, and these numbers are dated so: {places:join, }{more}."
    RECALCULATE = (
        "Open the workbook in Excel and save it. In LibreOffice, choose Data, Calculate, Recalculate Hard, and save it."
    )
    FORMULA_WITHOUT_VALUE = "this formula was never calculated, so its value is not known. {remedy}"
    FORMULAS_NOT_CALCULATED = "Some formulas were never calculated, and have no value: {places:join, }{more}. {remedy}"
    FORMULA_ZEROS_DOUBTED = (
        "Some formulas are saved with a value of 0, and may never have been calculated: {places:join, }{more}. They "
        "are read as 0. If that is wrong, calculate them. {remedy}"
    )

    # Dates and numbers: cells
    NOT_AN_AMOUNT = "'{cell}' is not an amount. Put a number there, or leave the cell empty."
    OTHER_DECIMAL_MARK = (
        "'{cell}' is not an amount with a decimal {decimal}, as the others are. Write them all one way."
    )
    AMBIGUOUS_DECIMAL_MARK = (
        "'{cell}' could have a decimal mark or a thousands separator, and no amount shows which. {remedy}"
    )
    UNREADABLE_DATE = (
        "'{cell}' cannot be read as the {role}. Write it as the others are, such as 2023, 2023Q2 or 2023-06-30, with a "
        "year from {first_year} to {last_year}."
    )
    AMBIGUOUS_DATE_ORDER = "the date '{cell}' could be day-first or month-first, and no date shows which. {remedy}"
