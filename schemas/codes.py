"""What is wrong with a setting."""

from reserving_core.messages import Code


class SettingCode(Code):
    DID_YOU_MEAN = "Did you mean '{nearest}'?"
