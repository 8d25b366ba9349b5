"""What every reader shares: limits, decoding, questions, and the form of what it found."""
