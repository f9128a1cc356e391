"""What there is to say of a user's own method."""

from reserving_core.messages import Code


class CustomCode(Code):
    # Registering it
    METHOD_NAME_INVALID = (
        "'{method}' is not a valid name for a method. Use lower-case letters, digits and underscores, starting with a "
        "letter."
    )
    METHOD_NAME_TAKEN = (
        "'{method}' is already the name of a built-in method or setting. Give your method a different name."
    )
    METHOD_NOT_REGISTERED = "no method named '{method}' has been registered in code."
    METHOD_NOT_CALLABLE = "a method must be a function, or an estimator with fit and predict, but this is {found}."
    ESTIMATOR_TAKES_NO_WEIGHTS = (
        "the fit method of {estimator} does not accept sample_weight. Pass weighted=False to estimator_method to give "
        "all observations equal weight."
    )
    METHOD_NOT_LOADED = "the method '{method}' of {package} cannot be loaded: {cause}"
    METHOD_INSTALLED_TWICE = "{packages} each install a method named '{method}'. Uninstall all but one."
    METHOD_NOT_PORTABLE = (
        "the method '{method}' cannot be sent to worker processes ({cause}). Run with one worker, or install the "
        "method as a package."
    )
    OPTIONS_OF_BUILT_IN = (
        "custom is for the options of your own methods, and {method} is a built-in method. Move its settings out of "
        "custom."
    )
    RUN_NEEDS_METHOD = (
        "this run used the method '{method}', from {source}, which is not installed or registered here. Install that "
        "package, or register the method in code, and try again. The run's stored reports and figures are unchanged."
    )

    # Running it
    CUSTOM_DECLINED = "{reason}"
    CUSTOM_WARNING = "{warning}"
    CUSTOM_RAISED = "the method's own code failed with {error}: {text} ({place})"
    CUSTOM_OPTIONS_INVALID = "the options given to the method are not valid[[ (custom.{method}.options: {cause})]]"
    CUSTOM_NOT_NUMBERS = "the method must give numbers for {what}, and it gave {found}"
    CUSTOM_WRONG_SHAPE = "the method must give {wanted} for {what}, and it gave the shape {shape}"
    CUSTOM_WRONG_INDEX = "the method's {what} is labelled {labels}, and the origins are {first} to {last}"
    CUSTOM_NOT_FINITE = "the method gave a missing or infinite value for {what}{origins}"
    CUSTOM_AT_ORIGINS = " of {at}"
    CUSTOM_ERROR_NEGATIVE = "the method gave a negative standard error"
    CUSTOM_RANGE_MISSING = (
        "the method is registered as giving a distribution, but it returned neither simulated draws nor a total "
        "standard error"
    )
    CUSTOM_DRAWS_OFF_CENTRE = (
        "the mean of the method's simulations is far from its total reserve[[. Each draw must be the ultimate less the "
        "latest amount]]"
    )
    CUSTOM_FAR_BELOW_LATEST = (
        "the total ultimate is less than half of the {measure:words} amount to date[[. Check that the method returns "
        "ultimates and not reserves]]"
    )
    CUSTOM_RESULTS_DIFFER = "the method must give the same kinds of result and the same columns for every segment"
    ESTIMATOR_WITHOUT_CELLS = "there is no {measure:words} development history on which to train the estimator"
    ESTIMATOR_FACTOR_NOT_POSITIVE = "the estimator predicts a zero or negative link ratio at {at:months}"
    ESTIMATOR_AGE_UNSEEN = "the estimator was trained on no development at {at:months}, so it extrapolates there"
