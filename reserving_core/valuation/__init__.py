"""What reserves are worth: payout, discount, margins and the cost of security."""
