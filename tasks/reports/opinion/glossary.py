"""The report's terms, and the limits of its calculations."""

from tasks.document.model import Exhibit, Text, listing

_TERMS = {
    "A priori ratio": "The loss ratio expected of an origin before its own claims are taken into account.",
    "Authorized control level": "The risk-based capital below which a regulator may take control of the insurer.",
    "Bright-line test": "A regulators' test of whether a modest rise in reserves would take capital to the "
    "company action "
    "level, which is twice the authorized control level.",
    "Carried reserve": "The unpaid amount that the company has booked.",
    "Case reserve": "The amount held for a reported claim, set on the facts of that claim.",
    "Ceded, gross, net": "The reinsurers' share; the amount before that share; and the amount after it.",
    "Defence and cost containment": "The expense of defending and containing claims, which Schedule P's triangles "
    "combine with losses.",
    "Development": "The change in an amount as claims age. A rise in an ultimate is adverse.",
    "Distribution of outcomes": "A model of what may finally be paid, with the chance of each amount.",
    "IBNR": "Incurred but not reported. Here it is all unpaid beyond the case reserves, with growth on known claims.",
    "Indication": "What the place of the carried reserve in the range suggests. It is a calculation, not an opinion.",
    "IRIS": "The Insurance Regulatory Information System: screening ratios of the National Association of Insurance "
    "Commissioners.",
    "Link ratio": "An origin's cumulative amount at one age, over its amount at the age before.",
    "Material adverse deviation": "Payments that exceed the carried reserve by more than the materiality standard.",
    "Origin": "The period, such as an accident year, to which a claim belongs.",
    "Point estimate": "The actuary's one selected estimate of unpaid amounts.",
    "Range of reasonable estimates": "The estimates that defensible methods and assumptions give.",
    "Reported, incurred": "Reported is paid plus case reserves. Incurred also holds the company's own IBNR.",
    "Salvage and subrogation": "Recoveries from the sale of damaged property, and from those who caused a loss.",
    "Schedule P": "The part of the annual statement that shows losses and expenses by line and year.",
    "Surplus": "Admitted assets less liabilities, as the annual statement shows them.",
    "Tail": "Development after the last age of a triangle.",
    "TVaR": "Tail value at risk: the mean of the outcomes beyond a percentile.",
    "ULAE": "Unallocated loss adjustment expense: the cost of handling claims. The statement calls it adjusting and "
    "other expense.",
    "Ultimate": "All that an origin will have paid when its last claim closes.",
}


def glossary() -> Exhibit:
    return listing("Terms", ("Term", "Meaning"), list(_TERMS.items()))


def model_limits() -> Text:
    """Facts about the software. The limits of the engagement are for the actuary to write."""
    lines = [
        "The methods carry the patterns of the data forward. Claims of a kind that the data do not hold are not "
        "provided for, unless a reserve is entered for them.",
        "Figures of the annual statement, and reserves entered by hand, are taken as they were given.",
        "The thresholds of the regulators' tests are settings of this report, and are printed beside each test.",
    ]
    return Text(lines, "Limits of the calculations", "list")
