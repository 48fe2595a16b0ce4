"""The compact oracle: two electrons are moved in place by XOR masks of unequal weight."""
