"""The exhibit model and number formats, which every report and renderer shares."""
