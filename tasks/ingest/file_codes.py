"""What the reader says of files, databases, workbooks and their cells."""

from reserving_core.messages import Code


class FileCode(Code):
    # Files and databases: opening and decoding
    NO_SUCH_FILE = "there is no such file. Check the path."
    DATA_PATH_IS_FOLDER = "this is a folder and not a file. Check the path."
    DATA_FILE_UNREADABLE = "the file cannot be opened ({cause}). If it is open in another program, close it there."
    DATA_FILE_EMPTY = "the file is empty. Export the data again."
    DAMAGED_PARQUET = "the Parquet file is damaged. Export it again."
    WRONG_ENCODING = "the file is not {encoding} text. {remedy}"
    UNKNOWN_FILE_FORMAT = (
        "the file is not a workbook, a Parquet file or text in a common encoding. Save it as CSV UTF-8. If it is text "
        "in another encoding: {remedy}"
    )
    READ_AS_WINDOWS_1252 = (
        "The file is not UTF-8 text, and is read as Windows-1252.[[ If names look wrong, set encoding.]]"
    )
    MIXED_ENCODINGS = (
        "The file begins as UTF-8 text but row {row} is not, so the whole file is read as Windows-1252. Accented "
        "letters will look wrong, and one name may be read as two different names.[[ Save the file again as CSV "
        "UTF-8.]]"
    )
    MALFORMED_CSV = "the file cannot be read as CSV ({cause}). Check its quotation marks."
    UNCLOSED_QUOTE = "a quotation mark is never closed"
    QUOTE_SWALLOWS_ROWS = "a stray quotation mark joins {count:,} rows into one"
    UNEVEN_ROWS = (
        "The file's quotation marks or line endings are inconsistent, so it is read line by line, which is slower."
    )
    LOADED_WHOLE = (
        "The file is not a single table with the same columns in every row, so it is loaded into memory, which is "
        "slower."
    )
    UNITS_ROW = "This row gives the units as {units}. The amounts are read as written, and are not rescaled."
    UNITS_DIFFER = (
        "This row gives different units for different columns: {units}. The amounts are read as written, and are not "
        "rescaled.[[ Put all of the amounts that the study uses in the same units.]]"
    )
    ROW_WIDER_THAN_HEADER = (
        "this row has more cells than the header. An amount or a name that contains commas must be in quotation marks."
    )
    NO_TABLE_FOUND = (
        "no table of losses was found. A long table needs headers such as accident_year, valuation_date and paid. A "
        "triangle needs origins down the side and ages across the top. If your table has other headers: {remedy}"
    )
    NO_ROWS = "there are no rows."
    NO_ROWS_UNDER_HEADER = "there are no rows under the header. Export the data again."
    NO_ROWS_WITH_AMOUNTS = "there are no rows with amounts."

    # Files and databases: a series of files
    SERIES_COLUMNS_DIFFER = "this file's columns differ from those of {first}. List it separately, under also."
    FILES_DATED_BY_NAME = "Each file's valuation date is taken from its name."
    FILE_UNDATED = (
        "the file has no column of valuation dates, and no date such as 2024-12-31 in its name. Add one or the other."
    )

    # Files and databases: queries. The URL holds a password, so no figure may carry any part of it.
    DATABASE_URL_UNSET = "the environment variable {variable} is not set. Put the database's URL in it."
    DATABASE_URL_MALFORMED = (
        "the environment variable {variable} does not hold a database URL, such as "
        "postgresql+psycopg://user:password@host/db."
    )
    SQLITE_FILE_MISSING = "the SQLite file that {variable} names does not exist."
    DATABASE_DRIVER_MISSING = "the database's driver is not installed ({cause}). Install it with pip."
    DATABASE_UNREACHABLE = (
        "the database rejected the connection or did not answer. Check the host, user and password in {variable}."
    )
    DATABASE_QUERY_FAILED = "the query failed: {cause}"
    NOT_A_QUERY = (
        "the SQL begins with '{word}', and only queries are allowed. Write one that begins with SELECT or WITH."
    )
    SEVERAL_STATEMENTS = "the SQL has several statements, and only one query is allowed. Remove the others."
    QUERY_CHANGES_DATA = (
        "the SQL was not run, because it contains {word}, which could change the database. Write a query that only "
        "reads. If that word is a column's name, put it in quotation marks."
    )
    DATABASE_NOT_READ_ONLY = (
        "A {backend} database cannot be opened in read-only mode by this program, although no change to it is ever "
        "committed.[[ Use an account that has only read access.]]"
    )

    # Files and databases: time zones
    DAYS_IN_ZONE = "The times in column '{column}' have a time zone. Each is assigned to its date in {zone}."
    LOCAL_MIDNIGHTS = (
        "The times in column '{column}' are all {time} UTC or one other time of day, which suggests that they are "
        "midnights in a time zone east of Greenwich. If so, each date is read one day too early.[[ Export the column "
        "as dates, without times.]]"
    )
    UNKNOWN_TIME_ZONE = "the column's time zone, '{zone}', is not recognised. Export the column as dates, or in UTC."

    # Files and databases: the CAS database
    CAS_MEASURES = (
        "Reported losses are incurred losses less bulk reserves, the carried reserve is incurred less paid losses, and "
        "premium is net earned premium. The amounts are cumulative."
    )
    CAS_COLUMNS_MISSING = (
        "the CAS layout needs the columns GRCODE, AccidentYear, DevelopmentYear, IncurLoss, CumPaidLoss, BulkLoss and "
        "EarnedPremNet."
    )
    CAS_LINES_SIDE_BY_SIDE = (
        "the file has several lines of business side by side. Put them one below another, with a LOB column."
    )
    CAS_ROWS_UNREADABLE = "there are no rows that can be read."
    CAS_COMPANY_UNKNOWN = "there is no company {company} in the {vintage} edition (vintage) of the CAS database.{hint}"
    CAS_SIMILAR_COMPANIES = " Similar company codes are {companies:join, }."
    CAS_LINE_MISSING = "company {company} has no data for the line {line}. Its lines are {lines:join, }."

    # Workbooks: sheets
    DAMAGED_WORKBOOK = "the file cannot be opened as a workbook ({cause}). Save it again as xlsx, with no password."
    WORKBOOK_TOO_LARGE = (
        "the workbook is {megabytes:,} MB when uncompressed, and the limit is {limit} MB. Save the data as CSV or "
        "Parquet."
    )
    SHEET_TOO_LARGE = (
        "cell {cell} extends a sheet beyond the limit of {limit:,} cells. Delete any stray cells, or save the data as "
        "CSV."
    )
    CELL_REPEATED = "cell {cell} is repeated {count:,} times. Delete the copies, or save the data as CSV."
    XLSB_PARTLY_READ = (
        "The workbook is in xlsb format, in which a cell with an error is read as empty, and merged and hidden cells "
        "cannot be detected.[[ Save it as xlsx to have such cells checked.]]"
    )
    UNKNOWN_SHEET = "there is no sheet '{sheet}'. The sheets are {sheets:join, }."
    HIDDEN_SHEETS = "Hidden sheets are not read: {sheets:join, }."
    SHEETS_WITHOUT_TABLES = "No table was found on these sheets: {sheets:join, }."
    SHEETS_DATED_BY_TITLE = "Each sheet's valuation date is taken from its title or its name: {dates}."
    SHEETS_UNDATED = (
        "the tables have no column of valuation dates, and their titles and sheet names do not give each a date of its "
        'own. Add the column, or give each table a title such as "Valued as of 2024-12-31".'
    )

    # Workbooks: cells
    FURTHER_PLACES = " and {count:,} more"
    STRAY_CELLS = "Cells that are far from all of the others are not read: {places:join, }{more}.[[ Delete them.]]"
    ERROR_CELLS = (
        "Some cells contain an error instead of a value: {places:join, }{more}.[[ Check that none of them should hold "
        "data.]]"
    )
    MERGED_AMOUNTS = (
        "An amount in a merged cell is read only once, in the cell's first row and column: {places:join, }{more}.[[ If "
        "it applies to the other rows or columns too, unmerge the cell and enter it in each.]]"
    )
    HIDDEN_ROWS = "Hidden rows are read like any others: {places:join, }{more}.[[ Delete any that do not belong.]]"
    HIDDEN_COLUMNS = "Hidden columns are read like any others: {places:join, }{more}."
    SERIALS_FROM_1904 = (
        "The workbook uses Excel's 1904 date system, and these numbers are read as dates in that system: "
        "{places:join, }{more}."
    )
    RECALCULATE = (
        "Open the workbook in Excel and save it. In LibreOffice, choose Data, Calculate, Recalculate Hard, and save it."
    )
    FORMULA_WITHOUT_VALUE = "this formula was never calculated, so its value is not known. {remedy}"
    FORMULAS_NOT_CALCULATED = (
        "Some formulas were never calculated, and have no value: {places:join, }{more}.[[ {remedy}]]"
    )
    FORMULA_ZEROS_DOUBTED = (
        "Some formulas were saved with a value of 0, and may never have been calculated: {places:join, }{more}. They "
        "are read as 0.[[ If that is wrong, recalculate them. {remedy}]]"
    )

    # Dates and numbers: cells
    NOT_AN_AMOUNT = "'{cell}' is not a number. Enter a number, or leave the cell empty."
    OTHER_DECIMAL_MARK = (
        "'{cell}' is not written with a decimal {decimal}, as the other amounts are. Write them all in the same way."
    )
    AMBIGUOUS_DECIMAL_MARK = (
        "the mark in '{cell}' could be either a decimal mark or a thousands separator, and no other amount shows "
        "which. {remedy}"
    )
    UNREADABLE_DATE = (
        "'{cell}' cannot be read as the {role}. Write it in the same way as the others, such as 2023, 2023Q2 or "
        "2023-06-30, with a year from {first_year} to {last_year}."
    )
    AMBIGUOUS_DATE_ORDER = (
        "the date '{cell}' could have either the day or the month first, and no other date shows which. {remedy}"
    )
